"""A user's book of positions: carrying it to another day, totalling it, and listing the changes that are coming."""

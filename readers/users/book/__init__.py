"""Reads a book of positions. `reader.read` is the way in, and `rows` has what it gives."""

"""A user's own positions and trades. Enriching them needs the `frames` extra."""

"""Keeping a store in step with the exchanges' own tables."""

"""Queries about series that read several tables: following a series, diffs, coming changes, and why none is live."""

"""Flat rows for the answers that are too nested for a table: contracts, lifecycle events, feed entries and facts."""

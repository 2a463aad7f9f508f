"""Proving that the log, the tables and the feed have not been altered."""

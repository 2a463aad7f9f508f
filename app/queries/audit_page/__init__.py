"""What only the audit page and the report ask. It is a folder of its own so that commands need not load it."""

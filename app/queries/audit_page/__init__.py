"""The queries that only the audit page and the report use. They have their own folder so that commands skip them."""

"""The routes of the audit page, and the contents of each page."""

"""The routes of the audit page, and the contents of those pages that a report does not share."""

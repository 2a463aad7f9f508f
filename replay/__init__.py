"""The event log, and keeping the tables in step with it."""

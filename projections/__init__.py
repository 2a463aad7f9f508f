"""The projections: a module for each SQLite table that answers queries. They cache the log, and can be deleted."""

"""The audit page, its JSON API and the report. They only read from a view of the store, and need the `web` extra."""

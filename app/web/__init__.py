"""The audit page, its JSON API and the report. They only call a view, and need the `web` extra."""

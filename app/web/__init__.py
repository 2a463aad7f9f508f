"""The audit page, its JSON API and the report. They only call LedgerView, and need the `web` extra."""

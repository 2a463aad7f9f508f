"""The event log: its stored form, its hash chain, and the two databases that can hold it."""

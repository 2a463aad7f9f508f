"""Keeping a store in step with the exchanges' own tables: `sync`, `backfill`, `probe` and `reconcile`."""

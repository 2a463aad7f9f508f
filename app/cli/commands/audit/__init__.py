"""The commands under "Audit" in the help: reading, amending, signing and proving the record."""

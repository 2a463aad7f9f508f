"""The commands under "Back office" in the help: books of positions, and reconciliation."""

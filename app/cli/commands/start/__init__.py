"""The commands under "Start here" in the help: filling a store, and the first questions about it."""

"""The commands under "Reference" in the help: further questions about contracts."""

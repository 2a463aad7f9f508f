"""The commands under "Integration" in the help: the feed, monitoring and backups."""

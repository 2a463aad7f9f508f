"""What other systems ask of a running store: the feed's entries, and where the log and the feed stand."""

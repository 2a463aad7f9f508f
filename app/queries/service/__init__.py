"""What other systems ask of a running store: its status, the feed's entries, and where the log and the feed stand."""

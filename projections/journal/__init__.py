"""The tables' copy of the log: its events, the links between its streams, and an index of its sheets."""

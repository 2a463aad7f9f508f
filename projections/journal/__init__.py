"""The journal, which is the tables' copy of the log: its facts, its streams' links, and an index of daily files."""

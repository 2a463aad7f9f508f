"""The tables that answer questions. A cache of the log: they can be thrown away."""

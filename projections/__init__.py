"""The tables that answer questions, a module for each. A cache of the log: they can be thrown away."""

"""Tools for research: adding contract terms to trades, and a continuous price series. They need the `frames` extra."""

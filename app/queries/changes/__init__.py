"""The queries about how contracts change: adjustments, succession, lifecycle events, differences and what is coming."""

"""The fold from facts to timelines, and what spares it work."""

"""TAIFEX's announcements: its RSS feed, its index page and its letters, and the wording of their titles."""

"""Readers for what users supply themselves: event files, books, trades, exports and arguments."""

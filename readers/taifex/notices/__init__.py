"""Readers for TAIFEX's contract adjustment notices, in Chinese and English. `printed_terms` has what they share."""

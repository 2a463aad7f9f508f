"""Readers for the files of the Taiwan Futures Exchange (TAIFEX)."""

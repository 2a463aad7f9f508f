"""Readers for the tables of the Taiwan Stock Exchange (TWSE)."""

"""Readers for the tables of the Taipei Exchange (TPEx)."""

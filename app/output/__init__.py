"""Answers as words, tables, JSON, CSV and graphs."""

"""Answers for people and programs: words, terminal tables, JSON, CSV, workbooks, Parquet, frames, PDF and graphs."""

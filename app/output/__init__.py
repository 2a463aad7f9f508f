"""Formatting of answers: as words, terminal tables, JSON, CSV, workbooks, Parquet, data frames, PDF and graphs.

An answer is what a query returns: a dataclass such as `Contract`, or a list of them. Each item of a list is a row.
"""

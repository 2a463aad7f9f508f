"""Bytes to rows of cells, or to text. Nothing here knows of contracts."""

"""Answers as text for a terminal or a pipe: tables, outlines, and the measuring and wrapping of text."""

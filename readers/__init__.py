"""Readers, which turn files into facts. Each kind of file is recognised by its content, and not by its name."""

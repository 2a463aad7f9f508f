"""The commands that are more than a declared query and its table: they write, read files, or show in their own way."""

"""The commands that need code of their own, because they write, read files, or show an answer in their own way."""

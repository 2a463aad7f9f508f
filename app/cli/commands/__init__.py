"""The commands that need code of their own, because they write, read files, or show an answer in their own way.

There is a folder for each group of `lifecycle --help`.
"""

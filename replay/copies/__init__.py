"""Copies that are kept outside the log: backups, exports, and the files from which facts were read."""

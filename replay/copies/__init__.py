"""Copies of a store that are kept outside it: backups and exports."""

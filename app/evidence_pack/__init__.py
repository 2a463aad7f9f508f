"""The evidence pack: one zip that an outsider can check with Python alone. `check.py` defines its files."""

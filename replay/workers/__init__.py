"""Sharing long work among the machine's cores, with the same result as on one."""

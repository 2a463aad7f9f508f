"""What `Ledger` and the command line both do besides asking: open a store, add to it, prove it and show it.

Like a query, each operation takes the caller's arguments as they were given, and returns answers that hold messages.
"""

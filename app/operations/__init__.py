"""The operations, other than queries, that `Ledger` and the command line share.

They open a store, add facts to it, verify or export it, and show it in a browser. Like a query, each operation takes
the caller's arguments unparsed, and returns answers whose sentences are untranslated `Message` objects.
"""

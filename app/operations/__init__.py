"""The operations, other than queries, that `Ledger` and the command line share.

They open a store, add facts to it, publish from it, verify or copy it, and show it in a browser. Like a query, each
operation takes the caller's arguments unparsed, and returns answers whose sentences are untranslated `Message` objects.
"""

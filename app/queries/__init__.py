"""The queries that a store answers, with a module for each subject.

The modules here ask about contracts as they stand, or about a user's own files. The folders hold the rest.

Each query is a function that takes a `StoreView` and the caller's arguments unparsed, and returns answers whose
sentences are untranslated `Message` objects. `LedgerView`, the command line and the audit page all call these
functions.
"""

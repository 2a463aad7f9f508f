"""What can be asked of a store, with a module for each subject.

Each query is a function that takes a `StoreView` and the caller's arguments as they were given, and returns answers
whose sentences are still messages. `LedgerView`, the command line and the audit page all call these functions.
"""

"""`LedgerView`, and the classes that it inherits some of its methods from."""

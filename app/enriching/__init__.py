"""Adding each contract's true terms to rows of trades, as a columnar join. Needs the `frames` extra."""

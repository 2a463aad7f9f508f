"""What TAIFEX's adjustment notices prove: an action's terms, its printed results, and a merged contract's symbol."""

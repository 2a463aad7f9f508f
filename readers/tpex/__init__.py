"""The tables of the Taipei Exchange."""

"""How the engine tells the rows of daily files that bring news from those that only confirm what it expects."""

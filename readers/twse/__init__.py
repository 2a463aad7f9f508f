"""The tables of the Taiwan Stock Exchange."""

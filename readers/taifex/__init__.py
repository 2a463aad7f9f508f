"""The files of the Taiwan Futures Exchange."""

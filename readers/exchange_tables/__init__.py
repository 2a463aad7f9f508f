"""The code that the readers of TAIFEX's, TWSE's and TPEx's tables share."""

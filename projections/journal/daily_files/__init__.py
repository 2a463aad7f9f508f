"""The journal's index of the daily files' rows, and what is worked out from it, such as which reports are whole."""

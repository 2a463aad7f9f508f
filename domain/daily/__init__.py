"""What TAIFEX publishes every day, held compactly: sheets of rows, and sets of days."""

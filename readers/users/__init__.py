"""What users write themselves: event files, books, trades and arguments."""

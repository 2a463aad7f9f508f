"""A book after the close: the carried book, its breaks against another book, and its final settlements."""

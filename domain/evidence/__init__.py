"""What the sources prove, and which of them wins where they differ."""

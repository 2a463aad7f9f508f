"""What the sources prove, and which source wins where they differ."""

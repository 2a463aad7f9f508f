"""What the engine works on during one pass. Only the engine, its rules and its evidence see it."""

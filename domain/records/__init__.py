"""Records, which are facts with their ids and provenance, and which of them are in force for the engine."""

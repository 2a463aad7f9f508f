"""What the engine returns along with the lifecycle events: their causes and provenance, spans, and problems."""

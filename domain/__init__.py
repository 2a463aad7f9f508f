"""Values, facts, and the engine that turns facts into lifecycle events. Pure: no clock, store or network."""

"""Values, facts, and the engine that turns facts into lifecycle events. None uses a clock, store or network."""

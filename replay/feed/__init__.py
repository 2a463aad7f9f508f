"""The feed: the append-only record of the lifecycle events that have been published to other systems."""

"""The tables of which days the sources cover, kept apart from the contracts so that new coverage runs no engine."""

"""The event log, and the code that replays it to keep the projections' tables up to date."""

"""The engine: one pass over a family's facts that yields its lifecycle events. `run.py` shows the stages in order."""

"""The engine's working state during one pass over a family's facts.

Only the engine, the rules and the evidence may import this folder.
"""

"""TAIFEX's contract adjustment notices. Each language has its own wording, and `printout` is the rest."""

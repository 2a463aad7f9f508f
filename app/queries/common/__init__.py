"""What the queries share: how one is declared, its usual parameters, names, limits and warnings."""

"""Reading a user's trades or prices as polars frames, for both `enrich` and `continuous`."""

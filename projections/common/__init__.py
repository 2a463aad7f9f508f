"""What all projections share: the `Table` and `Projection` types, the filter by name, and values as stored in cells."""

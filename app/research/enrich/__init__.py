"""`enrich`: adding each contract's series id and terms on the day to a user's trades, in a file or a frame."""

"""`backfill`: fetching the exchanges' past tables from their web sites."""

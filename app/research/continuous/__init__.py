"""`continuous`: the daily profit and prices of one long future of a product, held through its renames and rolled."""

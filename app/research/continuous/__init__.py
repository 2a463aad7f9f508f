"""`continuous`: the daily profit and back-adjusted price of one long future, held through its renames and rolled."""

"""Writers of output files: CSV, Excel workbooks, Parquet and PDF, and the atomic replacement of a file."""

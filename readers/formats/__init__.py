"""File formats: modules that turn bytes into rows of cells, or into text. Nothing here knows of contracts."""

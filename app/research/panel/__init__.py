"""The panel: a row for each trading day and live series."""

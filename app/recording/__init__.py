"""Adding to the log: imports, corrections, retractions and restored exports."""

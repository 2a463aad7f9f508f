"""Adding to the log: imports, corrections, retractions, acceptances, sign-offs and restored exports."""

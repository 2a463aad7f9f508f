"""The messages that users read, and their rendering in English or in Traditional Chinese."""

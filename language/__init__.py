"""Words for people, in English or in Traditional Chinese."""

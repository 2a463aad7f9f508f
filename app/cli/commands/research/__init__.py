"""The commands under "Research" in the help: panels, continuous prices and enriched trades."""

"""The exchange's rulebook, with a module for each chapter. docs/reference/rules.md is generated from these modules."""

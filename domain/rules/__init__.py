"""The exchange's rulebook, with a module for each chapter. docs/rules.md is generated from these modules."""

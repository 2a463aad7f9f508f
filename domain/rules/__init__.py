"""The exchange's rulebook, a module for each chapter. docs/rules.md is generated from it."""

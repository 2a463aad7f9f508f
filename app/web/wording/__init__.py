"""The words of the audit page and the report, whose reader has no terminal and knows no command or field name."""

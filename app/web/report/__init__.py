"""The working papers: the report on one underlying, and the paper on a period that an evidence pack holds."""

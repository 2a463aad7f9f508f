"""The queries about the record itself: its facts and their amendments, signed days, coverage and open problems."""

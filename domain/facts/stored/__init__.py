"""How the log stores facts: their ids, their streams, and the rows of daily files. None of it needs pydantic."""

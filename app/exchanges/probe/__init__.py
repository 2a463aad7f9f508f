"""`probe`: testing each of the exchanges' endpoints with one small question, and recording nothing."""

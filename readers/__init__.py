"""Files to events. Each reader recognises its kind of file by content."""

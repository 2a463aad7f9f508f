"""The facts that the log can hold, a module per subject. A fact is what a source announced or showed."""

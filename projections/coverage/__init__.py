"""Which days the sources cover. It stands apart from the spans, so that new coverage folds nothing again."""

"""`reconcile`: comparing the exchanges' files with the store, without recording them."""

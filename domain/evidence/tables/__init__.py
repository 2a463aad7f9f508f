"""What the exchanges' whole tables of actions prove: the days that they bear out, and the actions that they omit."""

"""What a sign-off holds on to, and how the signed days have changed since: restatements, and the facts behind them."""

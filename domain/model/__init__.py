"""The domain's values: symbols, contract months, series ids, amounts, deliverables and the trading calendar."""

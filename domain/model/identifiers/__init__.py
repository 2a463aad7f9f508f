"""How contracts and companies are named: symbols, months, contract codes, series ids and short names."""

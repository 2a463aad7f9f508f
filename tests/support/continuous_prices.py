"""Short tables of prices for `continuous`, in 2024, when May expired on the 15th and June on the 19th."""

LISTED = "2024-04-01 1234 list symbol=EXF shares=2000\n2024-04-01 1234 complete until=2024-12-31\n"


def price_table(prices):
    """A table of prices, from rows of `day symbol month price` with semicolons between them."""
    lines = (f"2024-{on},{s},2024{month},{price}" for on, s, month, price in map(str.split, prices.split(";")))
    return "\n".join(["date,symbol,month,price", *lines])


def held(ledger, load, write, events, prices, name="1234", **options):
    """The continuous series of the prices, once EXF is listed and the events are loaded."""
    load(LISTED + events.strip())
    return ledger.continuous(write(price_table(prices)), name, **options)


def column(rows, name):
    return [getattr(row, name) for row in rows]

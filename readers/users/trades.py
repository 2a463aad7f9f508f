"""The layouts of tables of trades and prices, and a parser for their figures.

Each row of such a table has a date, a symbol and a month, or a date and a one-word code such as CDFL3. The table may be
a user's own, or TAIFEX's daily report or tick file.
"""

import re
from decimal import Decimal

from contract_lifecycle.domain.model.amounts import places
from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.taifex import daily_market_report, time_and_sales

_DAILY, _TICKS = daily_market_report.LAYOUT.columns, time_and_sales.LAYOUT.columns
_CONTRACT = {
    **{name: (*_DAILY[name], *_TICKS[name]) for name in ("date", "symbol")},
    "month": (*_DAILY["month"], "月份"),
}
_REQUIRED = ("date", "symbol")  # A one-word code needs no column of months.
LAYOUT = Layout(
    Message("a table of trades"),
    {
        **_CONTRACT,
        "time": (*_TICKS["time"], "時間"),
        "settlement": _DAILY["settlement"],
        "previous_settlement": ("前一日結算價",),
    },
    required=_REQUIRED,
)
# The headers of a strike, in TAIFEX's files and in brokers' books. A table of trades may have any number of them.
STRIKES = Layout(LAYOUT.kind, {"strike": (*_DAILY["strike"], "履約價位")}, required=())

# The columns that may give a contract's price, in order of preference. The first that a row has is used.
PRICES = {
    "price": ("價格", "成交價", "成交價格"),
    "settlement": _DAILY["settlement"],
    "close": ("收盤價", "最後成交價", "Last", "ClosePrice", "ClosingPrice"),
}
_OTHER_PRICES = {
    "open": ("開盤價",),
    "high": ("最高價",),
    "low": ("最低價",),
    "change": ("漲跌價",),
    "change_percent": ("漲跌%", "%"),
    "previous_settlement": LAYOUT.columns["previous_settlement"],
    "bid": ("最後最佳買價", "BestBid"),
    "ask": ("最後最佳賣價", "BestAsk"),
    "historical_high": ("歷史最高價",),
    "historical_low": ("歷史最低價",),
    "strike": _DAILY["strike"],
    "near_price": ("近月價格",),
    "far_price": ("遠月價格",),
}
COUNTS = {
    "volume": ("成交量", "成交數量", "成交數量(B+S)", "成交數量(B or S)"),
    "spread_volume": ("價差對單式委託成交量", "Volume(ExecutionsAmongSpreadOrderAndSingleOrderOnly)"),
    "open_interest": _DAILY["open_interest"],
    "quantity": ("口數",),
}
FIGURES = Layout(LAYOUT.kind, {**PRICES, **_OTHER_PRICES, **COUNTS}, required=())
DAILY_PRICES = Layout(
    Message("a table of prices"),
    {
        **_CONTRACT,
        **PRICES,
        **{name: FIGURES.columns[name] for name in ("open", "high", "low", "volume", "open_interest")},
        "session": _DAILY["session"],
        "time": LAYOUT.columns["time"],  # A time of day shows that the table may be of ticks.
    },
    required=_REQUIRED,
)
MOST_PLACES, _LARGEST = 8, 10**12


def parse_figure(text: str, column: str) -> Decimal:
    """Parse a price or a count from a table of trades.

    A negative number is allowed, since a spread's price or a price change may be one. A percentage keeps its number, so
    1.25% becomes 1.25.
    """
    text = re.sub("^▼-?", "-", cells.clean(text).removeprefix("▲"))
    figure = cells.parse_number(text.removesuffix("%") if column == "change_percent" else text)
    if figure.copy_abs() >= _LARGEST:
        raise InvalidValueError(Message("is too large; the limit is {limit}", limit=f"{_LARGEST:,}"))
    if column in COUNTS and places(figure):
        raise InvalidValueError(Message("is not a whole number of contracts"))
    if places(figure) > MOST_PLACES:
        raise InvalidValueError(Message("has more than {max_places} decimals; round it", max_places=MOST_PLACES))
    return figure

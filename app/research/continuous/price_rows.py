"""Parsing one batch of a table of daily prices into *price rows*: a frame with a row for each contract and day.

Its columns are `row` (the index in the batch), `day`, `symbol`, `month` and the FIGURES. A price is plain decimal text,
so that it stays exact and equal prices are equal text.
"""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from functools import lru_cache, partial
from operator import itemgetter
from typing import NamedTuple

import polars as pl

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.facts.term_types import MAX_PRICE, check_amount
from contract_lifecycle.domain.model.identifiers.contract_months import MONTH
from contract_lifecycle.domain.model.identifiers.symbols import ANY_PRODUCT, SYMBOL, Symbol
from contract_lifecycle.language.errors import InvalidValueError, MessageError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers import spellings
from contract_lifecycle.readers.formats import cells, size_limits
from contract_lifecycle.readers.taifex import time_and_sales
from contract_lifecycle.readers.taifex.daily_market_report import is_day_session
from contract_lifecycle.readers.users.trades import COUNTS, PRICES
from contract_lifecycle.research.frames import one_word_codes, trade_columns
from contract_lifecycle.research.frames.trade_columns import BadCellsError, parsed
from contract_lifecycle.research.frames.typed_figures import plain_figure

KEY = ("symbol", "month", "day")
FIGURES = ("price", "open", "high", "low", "close", "volume", "open_interest")
SCHEMA = {"row": pl.Int64, "day": pl.Date, "symbol": pl.String, "month": pl.String} | {
    name: pl.Int64 if name in COUNTS else pl.String for name in FIGURES
}
_TICK_TIME_HEADERS = {cells.key(header) for header in time_and_sales.LAYOUT.columns["time"]}


class TicksError(MessageError):
    """The table has a row for each trade. That is one fault, however many rows and files show it."""

    def __init__(self) -> None:
        super().__init__(
            Message(
                "these are ticks, with many prices a day; give TAIFEX's daily report (每日交易行情), or one price for "
                "each contract and day"
            )
        )


class ParsedBatch(NamedTuple):
    rows: pl.DataFrame  # the price rows of the wanted prefixes' futures
    days: pl.Series  # each day that has a row of any product
    other_symbols: set[str]  # the symbols whose rows were left out
    # The index of the first row with a bad figure that was made null, and that figure's fault.
    first_unreadable: tuple[int, Message] | None


def parse(columns: Mapping[str, pl.Series], prefixes: Collection[str], has_semicolons: bool) -> ParsedBatch:
    """Parse the columns of the layout DAILY_PRICES. The months and figures of other products are not looked at."""
    given = [name for name in PRICES if name in columns]
    if not given:
        raise InputError(Message("there is no column `price`, `settlement` or `close`; add one"))
    if given == ["price"] and "time" in columns and cells.key(columns["time"].name) in _TICK_TIME_HEADERS:
        raise TicksError
    day, clock = trade_columns.when(columns["date"], None, False)
    symbol, month = one_word_codes.symbols_and_months(columns, day)
    rows = pl.DataFrame({"day": day.cast(pl.Date), "symbol": parsed(symbol, _symbol, pl.String)}).with_row_index("row")
    symbols = set(rows["symbol"].unique().drop_nulls())
    wanted = {text for text in symbols if is_a_future(text) and Symbol(text).prefix in prefixes}
    # Night session rows are left out: they have no settlement price, and bear the next trading day's date.
    if "session" in columns:
        rows = rows.filter(parsed(columns["session"], lambda text: int(is_day_session(text))).fill_null(1) == 1)
    days = rows["day"].unique().drop_nulls()
    rows = rows.filter(pl.col("symbol").is_in(list(wanted)))
    try:
        rows = rows.with_columns(month=parsed(month.gather(rows["row"]), _month, pl.String))
        rows = rows.filter(pl.col("month").ne_missing(""))
        figures, passed_over = _figures({**columns, "price": columns[given[0]]}, rows["row"], has_semicolons)
        rows = rows.with_columns(**figures)
    except BadCellsError as error:
        raise BadCellsError([(rows["row"][at], fault) for at, fault in error.faults]) from None
    _check_days_and_months(rows)
    if "time" in columns or (clock is not None and clock.is_not_null().any()):
        _check_one_price_a_day(rows)
    unreadable = min(((rows["row"][at], fault) for at, fault in passed_over), key=itemgetter(0), default=None)
    return ParsedBatch(rows, days, symbols - wanted, unreadable)


def is_a_future(symbol: str) -> bool:
    """Return whether the symbol has the form of a stock future's, as those of some index futures also do."""
    return bool(SYMBOL.fullmatch(symbol)) and Symbol(symbol).kind == "future"


@lru_cache(maxsize=4096)
def _symbol(text: str) -> str:
    if not ANY_PRODUCT.fullmatch(symbol := cells.clean(text).upper()):
        raise InvalidValueError(Message("is not a contract's symbol, such as CDF"))
    return symbol


def _month(text: str) -> str:
    """Return the contract month in a cell, or an empty string if the cell names a spread."""
    if trade_columns.is_spread(text):
        return ""
    if not MONTH.fullmatch(month := spellings.parse_month(text)):
        raise InvalidValueError(Message("is not a month such as 202312"))
    return month


def _figures(
    columns: Mapping[str, pl.Series], indexes: pl.Series, has_semicolons: bool
) -> tuple[dict[str, pl.Series], list[tuple[int, Message]]]:
    """Return the FIGURES of the rows at the indexes, with null for a missing column and for a price of zero.

    A bad price or close raises BadCellsError. No profit rests on the other figures, so a bad one is null, and its fault
    is returned.
    """
    figures, faults, passed_over = {}, [], []
    for name in FIGURES:
        text, parse = pl.Series(dtype=pl.String).clear(len(indexes)), partial(_figure, name in COUNTS, has_semicolons)
        try:
            if name in columns:
                text = parsed(column := columns[name].gather(indexes), parse, pl.String)
        except BadCellsError as error:
            if name in PRICES:
                faults += error.faults
            else:
                passed_over += error.faults
                with suppress(BadCellsError):  # The column holds no text or numbers at all.
                    text = parsed(column, partial(_or_empty, parse), pl.String).replace("", None)
        figures[name] = text.cast(pl.Int64) if name in COUNTS else text.replace("0", None)
    if faults:
        raise BadCellsError(sorted(dict.fromkeys(faults), key=itemgetter(0)))
    return figures, passed_over


def _or_empty(parse: Callable[[str], str], text: str) -> str:
    with suppress(ValueError):
        return parse(text)
    return ""


@lru_cache(maxsize=2**16)
def _figure(is_a_count: bool, has_semicolons: bool, text: str) -> str:
    figure = plain_figure(text, "volume" if is_a_count else "price", has_semicolons)
    if not is_a_count:
        check_amount(figure, MAX_PRICE, zero=True)
    elif figure.startswith("-"):
        raise InvalidValueError(Message("cannot be negative"))
    return figure


def _check_days_and_months(rows: pl.DataFrame) -> None:
    if rows["day"].has_nulls() or rows["month"].has_nulls():
        lacking = rows.filter(pl.col("day").is_null() | pl.col("month").is_null()).head(size_limits.FAULTS + 1)
        raise BadCellsError(
            [
                (row, Message("this row of {symbol} lacks its date or its month; fill it in", symbol=symbol))
                for row, symbol in lacking.select("row", "symbol").iter_rows()
            ]
        )


def _check_one_price_a_day(timed_rows: pl.DataFrame) -> None:
    """Raise TicksError if rows that have times of day give one contract several prices on a day."""
    if timed_rows.select((pl.col("price").drop_nulls().n_unique().over(KEY) > 1).any()).item():
        raise TicksError


def check_not_cut(columns: Mapping[str, pl.Series]) -> None:
    """Raise BadCellsError if the last row is the only one without open interest, which comes after the prices.

    A download that stopped in the middle of the last row's price would otherwise give a wrong price.
    """
    interest = columns.get("open_interest")
    if interest is not None and len(interest) > 1 and interest.null_count() == 1 and interest[-1] is None:
        raise BadCellsError([(len(interest) - 1, Message("the row lacks its last cells; the file may be cut short"))])

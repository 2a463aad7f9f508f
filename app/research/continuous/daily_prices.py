"""Reading the daily prices of chosen prefixes' futures from TAIFEX's daily reports, a user's table or a frame."""

import os
from collections.abc import Collection
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

import polars as pl

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.facts.term_types import MAX_PRICE, check_amount
from contract_lifecycle.domain.model.calendar import Calendar
from contract_lifecycle.domain.model.contract_months import MONTH
from contract_lifecycle.domain.model.symbols import ANY_PRODUCT, SYMBOL, Symbol
from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.language.progress import Progress
from contract_lifecycle.output.frames import to_frame
from contract_lifecycle.readers import spellings
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.faults import Faults
from contract_lifecycle.readers.taifex.daily_market_report import is_day_session
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.trades import DAILY_PRICES, PRICES
from contract_lifecycle.research.frames import batches, one_word_codes, trade_columns
from contract_lifecycle.research.frames.batches import Batch
from contract_lifecycle.research.frames.trade_columns import EPOCH, BadCellsError, parsed
from contract_lifecycle.research.frames.typed_figures import plain_figure


class Quote(NamedTuple):
    """One contract's prices on one day."""

    price: Decimal | None  # the price from the column `price`, or else `settlement`, or else `close`
    close: Decimal | None  # the closing price, since a report has no settlement price on a month's last day


class Prices:
    def __init__(self, prefixes: Collection[str]) -> None:
        self._prefixes = prefixes
        self.days: set[date] = set()  # every day that the input has a row for, whatever the product
        self.quotes: dict[tuple[date, str, str], Quote] = {}  # the prices, keyed by day, symbol and month
        self.closed_days: set[date] = set()  # the days whose rows were left out because the market was closed

    def leave_out_closed_days(self, calendar: Calendar) -> None:
        """Drop the prices that are dated on a closed day, on which no profit can have been made."""
        if closed := {day for day in self.days if not calendar.is_open(day)}:
            self.days, self.closed_days = self.days - closed, self.closed_days | closed
            self.quotes = {key: quote for key, quote in self.quotes.items() if key[0] not in closed}

    def read(self, source: Any, progress: Progress) -> None:
        """Add the prices from a polars or pandas frame, a file or several files."""
        if isinstance(source, pl.DataFrame | pl.LazyFrame) or batches.is_pandas(source):
            try:
                self._add(source.collect() if isinstance(source, pl.LazyFrame) else source)
            except BadCellsError as error:
                raise batches.in_a_frame(error) from None
            return
        files, all_faults = arguments.as_list(source), []
        if not all(isinstance(file, str | os.PathLike) for file in files):
            raise InputError(Message("the prices must be files, or a polars or pandas DataFrame"))
        for done, file in enumerate(arguments.paths(files)):
            faults = Faults(file)
            for _ in batches.each(file, DAILY_PRICES, faults, self._add_batch):
                progress(Message("Reading prices"), done, len(files))
            all_faults += faults.in_order()
        progress(Message("Reading prices"), 1, 1)
        if all_faults:
            raise InputError(all_faults)

    def _add_batch(self, batch: Batch) -> bool:
        if batch.table and batch.table.grid.separator:
            _check_not_cut(batches.columns(batch.frame, DAILY_PRICES))
        self._add(batch.frame, batch.has_semicolons)
        return True

    def _add(self, frame: Any, has_semicolons: bool = False) -> None:
        rows = batches.columns(frame, DAILY_PRICES)
        given = [name for name in PRICES if name in rows]
        if not given:
            raise InputError(Message("there is no column `price`, `settlement` or `close`; add one"))
        days = trade_columns.when(rows["date"], None, False).day
        rows["symbol"], rows["month"] = one_word_codes.symbols_and_months(rows, days)
        symbols = parsed(rows["symbol"], self._wanted_symbol, pl.String)
        is_wanted = symbols.is_not_null() & (symbols != "")
        # Night session rows are left out: they have no settlement price, and bear the next trading day's date.
        if "session" in rows:
            in_day_session = parsed(rows["session"], lambda text: int(is_day_session(text))).fill_null(1) == 1
            days, is_wanted = days.set(~in_day_session, None) if len(days) else days, is_wanted & in_day_session
        self.days.update(date.fromordinal(EPOCH + day) for day in days.drop_nulls().unique())
        indexes = is_wanted.arg_true()
        try:
            months = parsed(rows["month"].gather(indexes), _month, pl.String)
            indexes, months = indexes.filter(is_outright := (months != "").fill_null(True)), months.filter(is_outright)
            price, close = (
                parsed(rows[name].gather(indexes), partial(_price, name, has_semicolons), pl.String)
                for name in (given[0], "close" if "close" in given else given[0])
            )
        except BadCellsError as error:
            raise BadCellsError([(indexes[row], fault) for row, fault in error.faults]) from None
        picked = zip(indexes, days.gather(indexes), symbols.gather(indexes), months, price, close, strict=True)
        if faults := [(row, fault) for row, *cells in picked if (fault := self._add_quote(*cells))]:
            raise BadCellsError(faults)

    def _wanted_symbol(self, text: str) -> str:
        """Return a cell's symbol if it is a future under one of the wanted prefixes, and otherwise an empty string."""
        if not ANY_PRODUCT.fullmatch(symbol := cells.clean(text).upper()):
            raise InvalidValueError(Message("is not a contract's symbol, such as CDF"))
        return (
            symbol
            if SYMBOL.fullmatch(symbol) and Symbol(symbol).prefix in self._prefixes and Symbol(symbol).kind == "future"
            else ""
        )

    def _add_quote(self, day: int | None, symbol: str, month: str | None, *figures: str | None) -> Message | None:
        """Keep one row's prices, or return what is wrong with the row. A price of zero counts as no price."""
        if day is None or month is None:
            return Message("this row of {symbol} lacks its date or its month; fill it in", symbol=symbol)
        on, new = date.fromordinal(EPOCH + day), Quote(*(Decimal(text or 0) or None for text in figures))
        old = self.quotes.get((on, symbol, month), new)
        if any(a and b and a != b for a, b in zip(old, new, strict=True)):
            return Message(
                "{symbol} {month} already has another price on {day}; keep one row for each contract and day",
                symbol=symbol,
                month=month,
                day=on,
            )
        self.quotes[on, symbol, month] = Quote(old.price or new.price, old.close or new.close)
        return None


def _month(text: str) -> str:
    """Return the contract month in a cell, or an empty string if the cell names a spread."""
    if trade_columns.is_spread(text):
        return ""
    if not MONTH.fullmatch(month := spellings.parse_month(text)):
        raise InvalidValueError(Message("is not a month such as 202312"))
    return month


def _price(column: str, has_semicolons: bool, text: str) -> str:
    check_amount(figure := plain_figure(text, column, has_semicolons), MAX_PRICE, zero=True)
    return figure


def _check_not_cut(rows: dict[str, pl.Series]) -> None:
    """Raise BadCellsError if the last row is the only one without open interest, which comes after the prices.

    A download that stopped in the middle of the last row's price would otherwise give a wrong price.
    """
    open_interest = rows.get("open_interest")
    if (
        open_interest is not None
        and len(open_interest) > 1
        and open_interest.null_count() == 1
        and open_interest[-1] is None
    ):
        raise BadCellsError(
            [(len(open_interest) - 1, Message("the row lacks its last cells; the file may be cut short"))]
        )


def as_frame_like(source: Any, rows: list[Any]) -> Any:
    """Return the rows as the same kind of frame as `source`, or unchanged if `source` is not a frame."""
    if isinstance(source, pl.LazyFrame):
        return to_frame(rows).lazy()
    if isinstance(source, pl.DataFrame):
        return to_frame(rows)
    return to_frame(rows, "pandas") if batches.is_pandas(source) else rows

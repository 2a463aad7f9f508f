"""Splitting a column of brokers' one-word codes, such as CDFL3, into symbols and months."""

from collections.abc import Mapping
from datetime import date
from itertools import starmap

import polars as pl

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.model.identifiers.contract_codes import decode
from contract_lifecycle.domain.model.identifiers.symbols import SYMBOL
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.spellings import parse_month
from contract_lifecycle.research.frames.trade_columns import as_text

_LONGEST_SYMBOL = 3
_CODE_LIKE = r"\S.{2,}\S"  # Text that is longer than a symbol, even without the spaces around it.
_PARTS = {"symbol": pl.String, "month": pl.String}


def symbols_and_months(rows: Mapping[str, pl.Series], days: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Return the columns `symbol` and `month`, with each code replaced by its symbol and its month.

    A code's decade is chosen by its own row's day, given as days since 1970. A code beside another month is left as it
    is, and so matches no contract. Raise InputError if there is no column `month` and some row needs one.
    """
    symbols, months = as_text(rows["symbol"]), rows.get("month")
    if months is None:
        _check_for_codes(rows["symbol"])
        months = pl.Series("month", dtype=pl.String).clear(len(symbols))
    # Most tables have bare symbols, which their lengths show at almost no cost unless they are padded.
    if not (symbols.str.len_bytes() > _LONGEST_SYMBOL).any() or not symbols.unique().str.contains(_CODE_LIKE).any():
        return symbols, months
    given = pl.DataFrame({"word": symbols, "cell": as_text(months), "year": days.cast(pl.Date).dt.year()})
    distinct = given.unique()
    parts = pl.DataFrame(list(starmap(_split, distinct.iter_rows())), _PARTS, orient="row")
    found = given.join(distinct.hstack(parts), on=given.columns, how="left", nulls_equal=True, maintain_order="left")
    return found["symbol"].alias(symbols.name), found["month"].alias(months.name)


def _check_for_codes(column: pl.Series) -> None:
    """Raise InputError if the symbols cannot stand for months too: one is a bare symbol, or the column has no type."""
    bare = [word for word in as_text(column).unique().drop_nulls() if SYMBOL.fullmatch(cells.clean(word).upper())]
    if bare or column.dtype == pl.Null:
        fault = Message(
            "there is no column `month`, which {symbol!r} needs; add one, or give codes such as CDFL3",
            symbol=min(bare, default=column.name),
        )
        raise InputError(fault)


def _split(word: str | None, cell: str | None, year: int | None) -> tuple[str | None, str | None]:
    # A row with no day matches nothing, so any year will do to find its symbol.
    code = word and decode(cells.clean(word).upper(), date(year or 2020, 1, 1))
    if code and (cell is None or cells.is_blank(cell) or parse_month(cell) == code.month):
        return code.symbol, code.month
    return word, cell

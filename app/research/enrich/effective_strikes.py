"""An option's effective strike: the stock price at which its deliverable's shares and cash equal the exercise amount.

An adjustment changes an option's deliverable, and leaves its strike and multiplier alone (rule 15). So only the
effective strike, (strike × multiplier − cash) ÷ shares, can be compared with the stock's price. It leaves out any
rights and second security, since their value depends on prices other than the stock's on the day.
"""

from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

import polars as pl

from contract_lifecycle.domain.facts.term_types import MAX_PRICE, check_amount
from contract_lifecycle.domain.model.amounts import four_places, minus, over, times
from contract_lifecycle.domain.model.calendar import EARLIEST_DAY
from contract_lifecycle.domain.model.identifiers.contract_codes import decode
from contract_lifecycle.language.numerals import plain
from contract_lifecycle.projections.common.stored_values import amount
from contract_lifecycle.readers import spellings
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.users.trades import STRIKES
from contract_lifecycle.research.enrich.span_columns import SpanColumns
from contract_lifecycle.research.frames import batches
from contract_lifecycle.research.frames.trade_columns import as_text

_SHORTEST_CODE_WITH_A_STRIKE = len("CDO05700B4")


class GivenStrikes(NamedTuple):
    """The columns of a batch or a frame that may give its rows' strikes, as text."""

    codes: pl.Series | None  # the column of symbols, if any of them is long enough to be a code with a strike
    columns: list[pl.Series]  # each column that has a strike's header
    has_semicolons: bool  # whether semicolons separate the file's cells, which makes some numbers ambiguous


def given_strikes(frame: Any, symbols: pl.Series, has_semicolons: bool = False) -> GivenStrikes:
    # A pandas frame may have one header twice, so its columns are taken by position.
    columns = (
        batches.column_of(frame.iloc[:, [at]] if batches.is_pandas(frame) else frame, header)
        for at, header in enumerate(frame.columns)
        if STRIKES.column(str(header))
    )
    texts = [as_text(column) for column in columns if not (column.dtype.is_nested() or column.dtype == pl.Binary)]
    words = as_text(symbols)
    has_codes = (words.str.len_bytes() >= _SHORTEST_CODE_WITH_A_STRIKE).any()
    return GivenStrikes(words if has_codes else None, texts, has_semicolons)


def effective_strikes(given: GivenStrikes, spans: SpanColumns, span_index: pl.Series) -> tuple[pl.Expr, int]:
    """Return the column of effective strikes as text, and the number of option rows whose strike cannot be read.

    An unreadable strike is no error, since the row's other terms do not depend on it.
    """
    if given.codes is None and not given.columns:
        return pl.lit(None, pl.String), 0
    rows = spans.is_option.gather(span_index).arg_true()
    options = spans.as_text.select("shares", "cash", "multiplier")[span_index.gather(rows)].with_columns(
        pl.lit(None, pl.String).alias("code") if given.codes is None else given.codes.gather(rows).alias("code"),
        *(column.gather(rows).alias(f"strike_{number}") for number, column in enumerate(given.columns)),
    )
    # Rows share few sets of terms and strikes, so each set is worked out once, in Decimal.
    distinct = options.unique()
    results = pl.DataFrame(
        [_of_row(given.has_semicolons, *row) for row in distinct.iter_rows()],
        {"effective_strike": pl.String, "is_unreadable": pl.Boolean},
        orient="row",
    )
    found = options.join(
        distinct.hstack(results), on=options.columns, how="left", nulls_equal=True, maintain_order="left"
    )
    column = pl.Series(dtype=pl.String).clear(len(span_index)).scatter(rows, found["effective_strike"])
    return pl.lit(column), int(found["is_unreadable"].sum())


@lru_cache(maxsize=2**16)
def _of_row(
    has_semicolons: bool,
    shares: str | None,
    cash: str | None,
    multiplier: str | None,
    word: str | None,
    *strike_cells: str | None,
) -> tuple[str | None, bool]:
    """Return a row's effective strike, rounded half up to 4 decimals, and whether its strike is unreadable."""
    try:
        strike = _strike(word, strike_cells, has_semicolons)
    except ValueError:
        return None, True
    for_the_shares = minus(times(strike, amount(multiplier)), amount(cash))
    return plain(four_places(over(for_the_shares, amount(shares)))), False


def _strike(word: str | None, strike_cells: Sequence[str | None], has_semicolons: bool) -> Decimal | None:
    """Return the strike that a row's code and cells give, if any. Raise ValueError if one is bad or two differ."""
    texts = [text for text in strike_cells if text and not cells.is_blank(text)]
    if has_semicolons and any(spellings.is_ambiguous(name, text) for name in ("strike", "price") for text in texts):
        raise ValueError
    found = {check_amount(cells.parse_number(text), MAX_PRICE, zero=True) for text in texts}
    code = decode(cells.clean(word).upper(), EARLIEST_DAY) if word else None
    # Brokers write a strike of 0 where they have none.
    strikes = set(filter(None, (*found, code.strike if code else None)))
    if len(strikes) > 1:
        raise ValueError
    return min(strikes, default=None)

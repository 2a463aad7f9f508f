"""For `enrich --typed`: a table's prices and volumes as numbers, and each row's notional.

The notional is what one contract is worth at the row's price: the price times the multiplier.
"""

from functools import lru_cache, partial
from typing import Any

import polars as pl

from contract_lifecycle.language.catalogue import english
from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.numerals import plain
from contract_lifecycle.readers import spellings
from contract_lifecycle.readers.users.trades import COUNTS, FIGURES, MOST_PLACES, PRICES, parse_figure
from contract_lifecycle.research.frames.batches import column_of
from contract_lifecycle.research.frames.trade_columns import BadCellsError, parsed

NOTIONAL = "notional"
# The decimal types are fixed, so that every batch of a file has the same ones. A multiplier has four decimal places
# (rule 8), so four more places hold price × multiplier exactly.
_PRICE, _VALUE = pl.Decimal(38, MOST_PLACES), pl.Decimal(38, MOST_PLACES + 4)


@lru_cache(maxsize=2**16)
def plain_figure(text: str, column: str, has_semicolons: bool) -> str:
    """Return a price or count as plain decimal text. Refuse a comma that may be a decimal or a thousands mark."""
    if has_semicolons and spellings.is_ambiguous("quantity" if column in COUNTS else "price", text):
        raise InvalidValueError(spellings.AMBIGUOUS)
    return plain(parse_figure(text, column))


def typed(frame: Any, multiplier: pl.Series, has_semicolons: bool = False) -> tuple[dict[Any, pl.Series], pl.Series]:
    """Return the frame's price and count columns as numbers, keyed by the frame's headers, and the notional column.

    If the multiplier column is text, the prices and the notional are returned as plain decimal text.
    """
    as_text, figures, faults = multiplier.dtype == pl.String, {}, []
    prices = dict.fromkeys(PRICES, pl.Series(dtype=pl.String).clear(len(multiplier)))
    for header in frame.columns:
        if name := FIGURES.column(str(header)):
            try:
                text = parsed(
                    column_of(frame, header),
                    partial(plain_figure, column=name, has_semicolons=has_semicolons),
                    pl.String,
                )
            except BadCellsError as error:
                faults += error.faults
                continue
            figures[header] = text.cast(pl.Int64) if name in COUNTS else text if as_text else text.cast(_PRICE)
            if name in PRICES:
                # A price of zero is no price. A report gives zero as the settlement price on a month's last day.
                prices[name] = prices[name].fill_null(text.replace("0", None))
    if faults:
        raise BadCellsError(sorted(faults, key=lambda fault: (fault[0], english(fault[1]))))
    value = pl.select(pl.coalesce(*prices.values()).cast(_VALUE) * multiplier.cast(_VALUE)).to_series()
    return figures, (value.cast(pl.String).str.replace(r"\.?0*$", "") if as_text else value).alias(NOTIONAL)

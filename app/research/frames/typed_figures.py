"""A report's prices and volumes as numbers, and what one contract is worth at its price."""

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
# One scale for every batch of a file. A multiplier has four places (rule 8), so the product is exact.
_PRICE, _VALUE = pl.Decimal(38, MOST_PLACES), pl.Decimal(38, MOST_PLACES + 4)


@lru_cache(maxsize=2**16)
def spelt(text: str, column: str, has_semicolons: bool) -> str:
    if has_semicolons and spellings.is_ambiguous("quantity" if column in COUNTS else "price", text):
        raise InvalidValueError(spellings.AMBIGUOUS)
    return plain(parse_figure(text, column))


def typed(frame: Any, multiplier: pl.Series, has_semicolons: bool = False) -> tuple[dict[Any, pl.Series], pl.Series]:
    """The frame's figures by their own headers, and the notional. Amounts are text if the multiplier is."""
    as_text, figures, faults = multiplier.dtype == pl.String, {}, []
    prices = dict.fromkeys(PRICES, pl.Series(dtype=pl.String).clear(len(multiplier)))
    for own in frame.columns:
        if name := FIGURES.column(str(own)):
            try:
                text = parsed(
                    column_of(frame, own), partial(spelt, column=name, has_semicolons=has_semicolons), pl.String
                )
            except BadCellsError as error:
                faults += error.faults
                continue
            figures[own] = text.cast(pl.Int64) if name in COUNTS else text if as_text else text.cast(_PRICE)
            if name in PRICES:
                prices[name] = prices[name].fill_null(text.replace("0", None))  # as on a month's last day
    if faults:
        raise BadCellsError(sorted(faults, key=lambda fault: (fault[0], english(fault[1]))))
    value = pl.select(pl.coalesce(*prices.values()).cast(_VALUE) * multiplier.cast(_VALUE)).to_series()
    return figures, (value.cast(pl.String).str.replace(r"\.?0*$", "") if as_text else value).alias(NOTIONAL)

"""Series ids, such as CLF-202312-20230131. A series keeps its id through every rename and merger."""

from __future__ import annotations

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from contract_lifecycle.domain.model.identifiers.contract_months import MONTH, ContractMonth
from contract_lifecycle.domain.model.identifiers.symbols import SYMBOL, Symbol

_SERIES_ID = re.compile(rf"(?P<symbol>{SYMBOL.pattern})-(?P<month>{MONTH.pattern})-(?P<day>20[0-9]{{6}})")


class SeriesId(NamedTuple):
    """The symbol, month and day with which a series was listed or first seen."""

    symbol: Symbol
    month: ContractMonth
    first_day: date

    @staticmethod
    def parse(text: str) -> SeriesId | None:
        """Return the series id that the text spells, or None if the text is not a series id."""
        if not (found := _SERIES_ID.fullmatch(text)):
            return None
        try:
            return SeriesId(Symbol(found["symbol"]), ContractMonth(found["month"]), date.fromisoformat(found["day"]))
        except ValueError:  # the eight digits are not a real date
            return None


def id_text(symbol: Symbol, month: ContractMonth, first_day: date) -> str:
    """Return the id of a series that was listed or first seen with this symbol and month on this day."""
    return f"{symbol.text}-{month.text}-{_digits(first_day)}"


# Cached because strftime is slow, and all the series listed on one day have the same date in their ids.
@lru_cache(maxsize=8192)
def _digits(day: date) -> str:
    return f"{day:%Y%m%d}"

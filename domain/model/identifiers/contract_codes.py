"""Contract codes, such as CDFL3: a symbol, any strike and a month in one word, as brokers write them."""

import re
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from contract_lifecycle.domain.model.amounts import EXACT
from contract_lifecycle.domain.model.identifiers.contract_months import MONTH, ContractMonth
from contract_lifecycle.domain.model.identifiers.symbols import OptionRight

_WITH_MONTH = re.compile(rf"([A-Z][A-Z0-9][A-Z0-9]?) ?({MONTH.pattern})")
_WITH_LETTER = re.compile(r"([A-Z][A-Z0-9][A-Z0-9]?)([0-9]{5})?([A-X])([0-9])")
# The month letters: A to L for January to December, and M to X for the same months of puts.
_LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWX"


class ContractCode(NamedTuple):
    symbol: str
    month: str
    strike: Decimal | None = None  # the strike price, if the code is a stock option's and includes one
    right: OptionRight | None = None


@lru_cache(maxsize=8192)
def encode(symbol: str, month: str) -> str | None:
    """Return a series' code, such as PV1J6, or None for a weekly option, to which no rule gives a code.

    An option series holds every strike of calls and puts, so its code has no strike, and has the calls' month letter.
    """
    parts = ContractMonth(month)
    return None if parts.is_weekly else f"{symbol}{_LETTERS[parts.number - 1]}{parts.year % 10}"


def decode(word: str, near: date) -> ContractCode | None:
    """Parse a broker's code such as CDF202312, CDFL3 or CDO05700B4. Return None if the word is not such a code.

    Where the code gives only the last digit of the year, the year is the one nearest to `near`.
    """
    if found := _WITH_MONTH.fullmatch(word):
        return ContractCode(found[1], found[2])
    if not (found := _WITH_LETTER.fullmatch(word)):
        return None
    is_put, month = divmod(_LETTERS.index(found[3]), 12)
    year = near.year + (int(found[4]) - near.year + 5) % 10 - 5
    code = ContractCode(found[1], f"{year}{month + 1:02}")
    if found[2]:
        return code._replace(strike=EXACT.divide(int(found[2]), 10), right="put" if is_put else "call")
    return None if is_put else code

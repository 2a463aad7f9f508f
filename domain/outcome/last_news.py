"""TODO."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.facts.daily_rows import DailyRow
from contract_lifecycle.domain.model.symbols import Symbol


class KnownProduct(NamedTuple):
    """A product as it stands after its family's last news."""

    symbol: Symbol
    underlying: str
    is_listed: bool  # whether a whole list must have it
    is_certain: bool  # whether no doubt or open question about it would be settled by seeing it again
    listed_as: frozenset[DailyRow]  # the rows of a list that would say nothing new
    left_out: frozenset[str]  # standard months that had gone, and that come back if a source shows them


class LastNews(NamedTuple):
    """The last day on which a source told the engine anything that a daily file could bear on, and what held then."""

    day: date
    products: Sequence[KnownProduct]
    unowned: Sequence[str]  # the prefixes that reports show, and that no source gives to an underlying

"""A family's last news: the last day on which a source did more than confirm what the rules expected.

A daily file of a later day is compared with the tables and with the products as described here. If it agrees, the
engine need not run. A whole list is a list of underlyings that has every product of its kind.
"""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.facts.stored.daily_rows import DailyRow
from contract_lifecycle.domain.model.identifiers.symbols import Symbol


class KnownProduct(NamedTuple):
    """A product's state after the last day on which a source told the engine anything new about its family."""

    symbol: Symbol
    underlying: str
    is_listed: bool  # Whether a whole list of underlyings is expected to include the product.
    is_in_reports: bool  # Whether a whole report is expected to include the product even if it has no live month.
    is_certain: bool  # Whether the product has no open question that seeing it in another daily file could answer.
    # The rows of a list of underlyings that would say nothing new about the product.
    expected_list_rows: frozenset[DailyRow]
    left_out: frozenset[str]  # Standard months that were taken as gone, and that come back if a source shows them.


class LastNews(NamedTuple):
    """The last day on which the engine learnt anything that a daily file could affect, and the products then."""

    day: date
    products: Sequence[KnownProduct]
    unowned: Sequence[str]  # The prefixes that daily files show, but that no source ties to an underlying.

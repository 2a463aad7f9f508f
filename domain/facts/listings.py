"""TODO."""

from typing import Literal

from contract_lifecycle.domain.facts import term_types as f
from contract_lifecycle.domain.facts.base import Fact, UnderlyingFact
from contract_lifecycle.domain.model.symbols import Kind


class Listing(UnderlyingFact):
    event: Literal["list"]
    symbol: f.StandardSymbol
    shares: f.Shares


class InList(UnderlyingFact):
    """The product was live that day, and may be older. Each row of the list of underlyings is one."""

    event: Literal["in_list"]
    symbol: f.StandardSymbol
    shares: f.Shares | None = None
    weekly: bool | None = None
    exchange: Literal["TWSE", "TPEx"] | None = None  # where the underlying trades


class WholeList(Fact):
    """That day's `in_list` events name every product of this kind."""

    allowed_in_event_file = False
    event: Literal["whole_list"]
    kind: Kind


class StockDelisting(UnderlyingFact):
    """A row of a stock exchange's table, dated on the first day off that exchange. It gives no reason or successor."""

    allowed_in_event_file = False
    event: Literal["stock_delisted"]


class ListingsSwitch(UnderlyingFact):
    event: Literal["suspend_listings", "resume_listings"]
    symbol: f.Symbol | None = None


class Delisting(UnderlyingFact):
    event: Literal["delist"]
    symbol: f.Symbol | None = None


class MonthsEnding(UnderlyingFact):
    symbol: f.Symbol
    months: f.Months


class MonthsDelisting(MonthsEnding):
    """Dated on their last trading day."""

    event: Literal["delist_months"]


class MonthsGone(MonthsEnding):
    """Dated on a day by which they had gone."""

    event: Literal["months_gone"]

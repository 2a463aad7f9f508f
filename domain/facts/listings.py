"""Facts about what is listed: new products, the list of underlyings, suspensions of new months, and delistings."""

from typing import Literal

from contract_lifecycle.domain.facts import term_types as f
from contract_lifecycle.domain.facts.base import Fact, UnderlyingFact
from contract_lifecycle.domain.model.identifiers.symbols import Kind


class Listing(UnderlyingFact):
    event: Literal["list"]
    symbol: f.StandardSymbol
    shares: f.Shares


class InList(UnderlyingFact):
    """A sighting of a product that was live on `date`, and may have been listed earlier.

    Each row of TAIFEX's list of underlyings gives such a fact.
    """

    event: Literal["in_list"]
    symbol: f.StandardSymbol
    shares: f.Shares | None = None
    weekly: bool | None = None
    exchange: Literal["TWSE", "TPEx"] | None = None  # the stock exchange on which the underlying trades


class WholeList(Fact):
    """A claim that the day's `in_list` facts name every futures product, or every options product, as `kind` says."""

    allowed_in_event_file = False
    event: Literal["whole_list"]
    kind: Kind


class StockDelisting(UnderlyingFact):
    """A stock's own delisting from TWSE or TPEx, dated on its first day off that exchange.

    The exchange's table names no successor.
    """

    allowed_in_event_file = False
    event: Literal["stock_delisted"]
    moves_to: Literal["TWSE"] | None = None  # set where TPEx's reason says that the stock only changes exchange


class ListingsSwitch(UnderlyingFact):
    """The suspension (停止加掛) or resumption of the listing of new months."""

    event: Literal["suspend_listings", "resume_listings"]
    symbol: f.Symbol | None = None


class Delisting(UnderlyingFact):
    """The delisting of an underlying's contracts, or of one product's, dated on their last trading day."""

    event: Literal["delist"]
    symbol: f.Symbol | None = None


class MonthsEnding(UnderlyingFact):
    """The base class of facts that end some months of one symbol early."""

    symbol: f.Symbol
    months: f.Months


class MonthsDelisting(MonthsEnding):
    """The delisting of some months of a symbol, dated on their last trading day."""

    event: Literal["delist_months"]


class MonthsGone(MonthsEnding):
    """A fact that some months of a symbol ended on an unknown day, dated on a day by which they had gone."""

    event: Literal["months_gone"]

"""Sightings: facts in which a source shows that a contract existed on a day, perhaps with its terms or final price."""

from typing import Literal

from contract_lifecycle.domain.facts import term_types as f
from contract_lifecycle.domain.facts.base import Fact, UnderlyingFact
from contract_lifecycle.domain.model.identifiers.contract_months import ContractMonth


class Observed(UnderlyingFact):
    """A sighting of an adjusted contract that was live on `date`, which does not say what adjusted it."""

    event: Literal["observed"]
    symbol: f.AdjustedSymbol
    months: f.Months
    shares: f.Shares | None = None
    cash: f.Money | None = None


class AdjustedTerms(UnderlyingFact):
    """A row of TAIFEX's table of adjusted contracts. That table has every adjusted month of each product in it."""

    allowed_in_event_file = False
    event: Literal["adjusted_terms"]
    symbol: f.AdjustedSymbol
    months: f.Months
    shares: f.Shares | None = None
    cash: f.Money | None = None
    rights_value: f.Money | None = None
    # Whether the table may have been filtered; if so, it says nothing about the product's other symbols.
    partial: bool = False


class MonthsSeen(Fact):
    """The months of one symbol that appeared in a daily report (`reported`) or a tick file (`traded`).

    A daily report shows every live month of its products. A tick file shows only the months that traded.
    """

    allowed_in_event_file = False
    event: Literal["reported", "traded"]
    symbol: f.Symbol
    months: f.Months


class FinalSettlement(UnderlyingFact):
    """A row of TAIFEX's table of final settlement prices, dated on the final settlement day."""

    allowed_in_event_file = False
    event: Literal["final_settlement"]
    symbol: f.Symbol
    month: f.Month
    price: f.Price
    value: f.Money | None = None  # the final value of one contract; TAIFEX's table lacks it for old months

    @property
    def months(self) -> tuple[ContractMonth, ...]:
        return (self.month,)


Sighting = Observed | AdjustedTerms | MonthsSeen | FinalSettlement

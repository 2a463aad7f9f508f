"""TODO."""

from typing import Literal

from contract_lifecycle.domain.facts import term_types as f
from contract_lifecycle.domain.facts.base import Fact, UnderlyingFact
from contract_lifecycle.domain.model.contract_months import ContractMonth


class Observed(UnderlyingFact):
    event: Literal["observed"]
    symbol: f.AdjustedSymbol
    months: f.Months
    shares: f.Shares | None = None
    cash: f.Money | None = None


class AdjustedTerms(UnderlyingFact):
    """A row of TAIFEX's table of adjusted contracts, which has every adjusted month of the products in it."""

    allowed_in_event_file = False
    event: Literal["adjusted_terms"]
    symbol: f.AdjustedSymbol
    months: f.Months
    shares: f.Shares | None = None
    cash: f.Money | None = None
    rights_value: f.Money | None = None
    partial: bool = False  # the table was filtered, so it speaks for this symbol alone


class MonthsSeen(Fact):
    """A daily report (`reported`) has every live month of its products. Ticks (`traded`) have only some."""

    allowed_in_event_file = False
    event: Literal["reported", "traded"]
    symbol: f.Symbol
    months: f.Months


class FinalSettlement(UnderlyingFact):
    """A row of TAIFEX's table, dated on the final settlement day."""

    allowed_in_event_file = False
    event: Literal["final_settlement"]
    symbol: f.Symbol
    month: f.Month
    price: f.Price
    value: f.Money | None = None  # of one contract; old months lack it

    @property
    def months(self) -> tuple[ContractMonth, ...]:
        return (self.month,)

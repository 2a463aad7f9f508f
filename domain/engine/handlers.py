"""What handles each class of fact, and at which stage of the day. Every class must have its place here."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from itertools import groupby
from typing import Any, get_args

from contract_lifecycle.domain.evidence import (
    actions,
    final_settlements,
    precedence,
    products,
    repeated_actions,
    sightings,
    stock_delistings,
    unrecorded_actions,
)
from contract_lifecycle.domain.evidence.notices import chinese
from contract_lifecycle.domain.facts.actions import (
    ClosingPrice,
    Dividend,
    Merger,
    Merging,
    Resizing,
    RightsChange,
    RightsIssue,
    RightsWithdrawal,
)
from contract_lifecycle.domain.facts.base import Fact
from contract_lifecycle.domain.facts.by_name import FACT_CLASSES
from contract_lifecycle.domain.facts.coverage import Complete, Fetched, ShownTogether
from contract_lifecycle.domain.facts.daily_files import DailyFile
from contract_lifecycle.domain.facts.halts import Halt, HaltFlag
from contract_lifecycle.domain.facts.listings import (
    Delisting,
    InList,
    Listing,
    ListingsSwitch,
    MonthsDelisting,
    MonthsGone,
    StockDelisting,
    WholeList,
)
from contract_lifecycle.domain.facts.market_days import MarketDay, TradedDays
from contract_lifecycle.domain.facts.notices import ChineseNotice, Notice
from contract_lifecycle.domain.facts.retractions import Retraction
from contract_lifecycle.domain.facts.sightings import AdjustedTerms, FinalSettlement, MonthsSeen, Observed
from contract_lifecycle.domain.records.record import Record, Records
from contract_lifecycle.domain.rules import adjusted_contracts, halts, rights
from contract_lifecycle.domain.state.engine_state import EngineState

# Facts that follow one another and have the same handler are given to it together.
Handler = Callable[[EngineState, Records], None]
Stage = Mapping[type[Fact], Handler]


def _each(handle: Callable[[EngineState, Record, Any], None]) -> Handler:
    def handle_all(state: EngineState, records: Records) -> None:
        for record in records:
            handle(state, record, record.fact)

    return handle_all


# These facts hold whatever the day, and are noted before the first.
BEFORE_THE_PASS: Stage = {
    ClosingPrice: precedence.note_closes,
    ShownTogether: _each(repeated_actions.note_shown_together),
}
# A line of these stages also gives its class of fact a place in the day.
AT_THE_OPEN: Stage = {
    MonthsGone: _each(adjusted_contracts.end_gone_months),
    Listing: _each(products.list_product),
    InList: _each(products.see_in_list),
    Halt: _each(halts.switch_halt),
    HaltFlag: _each(halts.note_flag),
    ListingsSwitch: _each(halts.switch_listings),
}
ACTIONS: Stage = dict.fromkeys(
    (Dividend, RightsIssue, Resizing, Merger, Notice, chinese.ResolvedChineseNotice), actions.apply_todays
)
SIGHTINGS: Stage = dict.fromkeys((Observed, AdjustedTerms, MonthsSeen, FinalSettlement), sightings.see)
ENDINGS: Stage = {
    MonthsDelisting: _each(halts.delist_months),
    Delisting: _each(halts.delist),
    Merging: _each(unrecorded_actions.note_merging),
    StockDelisting: _each(stock_delistings.note),
    WholeList: _each(products.mark_unlisted_unknown),
}
CHANGES_TO_RIGHTS: Stage = dict.fromkeys((RightsChange, RightsWithdrawal), _each(rights.change))
SETTLEMENTS: Stage = {FinalSettlement: final_settlements.note}
_OF_A_DAY = [*AT_THE_OPEN, *ACTIONS, *SIGHTINGS, *ENDINGS, *CHANGES_TO_RIGHTS]

# These are read as the other facts that they state.
STATING: Mapping[type[Fact], Callable[[EngineState, Record, Any], Iterable[Record]]] = {
    ChineseNotice: chinese.stated_by
}
# These change no contract by themselves. They make the calendar and the coverage, hold rows, or withdraw other facts.
OF_NO_CONTRACT = (MarketDay, TradedDays, Complete, Fetched, DailyFile, Retraction)


def unhandled(classes: Iterable[type[Fact]]) -> set[type[Fact]]:
    """Those of the classes that have no place in this module."""
    return set(classes).difference(BEFORE_THE_PASS, _OF_A_DAY, STATING, OF_NO_CONTRACT)


@cache
def place_in_the_day(name: str) -> tuple[int, int]:
    """By class, and then by the order in which the class lists its names: so a halt comes before a resumption."""
    kind = FACT_CLASSES[name]
    return _OF_A_DAY.index(kind), get_args(kind.model_fields["event"].annotation).index(name)


def handle(state: EngineState, stage: Stage, records: Iterable[Record]) -> None:
    """The records that belong to the stage, in their order."""
    of_the_stage = [record for record in records if type(record.fact) in stage]
    for handler, alike in groupby(of_the_stage, lambda record: stage[type(record.fact)]):
        handler(state, tuple(alike))

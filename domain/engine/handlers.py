"""The handler for each class of fact, and the stage of the day at which it runs.

A *handler* applies facts to the engine's state. A *stage* maps classes of fact to their handlers, for one part of the
day. Every class of fact must appear in this module, or the engine refuses to run.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from itertools import groupby
from typing import Any, get_args

from contract_lifecycle.domain.evidence import (
    actions,
    closing_prices,
    final_settlements,
    products,
    repeated_actions,
    sightings,
    stock_delistings,
    unrecorded_actions,
)
from contract_lifecycle.domain.evidence.notices import chinese
from contract_lifecycle.domain.evidence.tradability import announcements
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
from contract_lifecycle.domain.facts.announcements import AnnouncedHalt, Announcement, HaltMayBegin, UnreadAnnouncement
from contract_lifecycle.domain.facts.base import Fact
from contract_lifecycle.domain.facts.by_name import FACT_CLASSES
from contract_lifecycle.domain.facts.coverage import ComingActions, Complete, Fetched, ShownTogether
from contract_lifecycle.domain.facts.daily_files import DailyFile
from contract_lifecycle.domain.facts.figures import FinalPrice, PositionLimit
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
from contract_lifecycle.domain.facts.reviews import Acceptance, SignedOff
from contract_lifecycle.domain.facts.sightings import AdjustedTerms, FinalSettlement, MonthsSeen, Observed
from contract_lifecycle.domain.records.record import Record, Records
from contract_lifecycle.domain.rules import adjusted_contracts, halts, rights
from contract_lifecycle.domain.state.engine_state import EngineState

# A handler takes several records, because consecutive facts with the same handler are passed to it in one call.
Handler = Callable[[EngineState, Records], None]
Stage = Mapping[type[Fact], Handler]


def _one_by_one(handle: Callable[[EngineState, Record, Any], None]) -> Handler:
    """Turn a function that handles one record into a handler of several records."""

    def handle_all(state: EngineState, records: Records) -> None:
        for record in records:
            handle(state, record, record.fact)

    return handle_all


# Facts that the rules may look up on any day. The engine notes them all before it starts on the first day.
BEFORE_THE_PASS: Stage = {
    ClosingPrice: closing_prices.note,
    ShownTogether: _one_by_one(repeated_actions.note_shown_together),
}
# The tables from here on are the stages of a day. Facts of the same date apply in the order in which these tables list
# their classes.
AT_THE_OPEN: Stage = {
    MonthsGone: _one_by_one(adjusted_contracts.end_gone_months),
    Listing: _one_by_one(products.list_product),
    InList: _one_by_one(products.see_in_list),
    **dict.fromkeys((Halt, AnnouncedHalt), _one_by_one(halts.begin_or_end_halt)),
    HaltMayBegin: _one_by_one(announcements.note_possible_halt),
    HaltFlag: _one_by_one(halts.note_halt_flag),
    ListingsSwitch: _one_by_one(halts.suspend_or_resume_listings),
}
ACTIONS: Stage = dict.fromkeys(
    (Dividend, RightsIssue, Resizing, Merger, Notice, chinese.ResolvedChineseNotice), actions.apply_todays
)
SIGHTINGS: Stage = dict.fromkeys((Observed, AdjustedTerms, MonthsSeen, FinalSettlement), sightings.apply_sightings)
ENDINGS: Stage = {
    MonthsDelisting: _one_by_one(halts.delist_months),
    Delisting: _one_by_one(halts.delist),
    Merging: _one_by_one(unrecorded_actions.note_merging),
    Announcement: announcements.note_adjustments,
    StockDelisting: _one_by_one(stock_delistings.apply),
    WholeList: _one_by_one(products.mark_unlisted_unknown),
}
CHANGES_TO_RIGHTS: Stage = dict.fromkeys((RightsChange, RightsWithdrawal), _one_by_one(rights.change))
SETTLEMENTS: Stage = {FinalSettlement: final_settlements.apply}
_CLASSES_IN_DAY_ORDER = [*AT_THE_OPEN, *ACTIONS, *SIGHTINGS, *ENDINGS, *CHANGES_TO_RIGHTS]

# Facts that are not applied as they are. Each is converted into the other facts that it states, and those are applied.
CONVERTERS: Mapping[type[Fact], Callable[[EngineState, Record, Any], Iterable[Record]]] = {
    ChineseNotice: chinese.stated_by,
    Announcement: announcements.stated_by,
}
# Facts that need no handler because they change no contract by themselves. They build the calendar or the coverage,
# hold the rows of a daily file or a table, give a figure for queries, record a review, or withdraw other facts.
NOT_ABOUT_CONTRACTS = (
    MarketDay,
    TradedDays,
    Complete,
    ComingActions,
    Fetched,
    DailyFile,
    Acceptance,
    SignedOff,
    Retraction,
    UnreadAnnouncement,
    FinalPrice,
    PositionLimit,
)


def unhandled(classes: Iterable[type[Fact]]) -> set[type[Fact]]:
    """Return those of the given classes of fact that this module does not provide for."""
    return set(classes).difference(BEFORE_THE_PASS, _CLASSES_IN_DAY_ORDER, CONVERTERS, NOT_ABOUT_CONTRACTS)


@cache
def place_in_the_day(name: str) -> tuple[int, int]:
    """Return the key that orders facts of the same date, given a fact's name such as `halt` or `dividend`.

    Facts sort by their class, and then by the order in which the class lists its names. That puts a halt before a
    resumption.
    """
    fact_class = FACT_CLASSES[name]
    return _CLASSES_IN_DAY_ORDER.index(fact_class), get_args(fact_class.model_fields["event"].annotation).index(name)


def handle(state: EngineState, stage: Stage, records: Sequence[Record]) -> None:
    """Pass the records that belong to the stage to their handlers, in the order given. Ignore the other records."""
    if records and (in_stage := [record for record in records if type(record.fact) in stage]):
        for handler, group in groupby(in_stage, lambda record: stage[type(record.fact)]):
            handler(state, tuple(group))

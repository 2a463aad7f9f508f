"""Every class of fact, by the name under which it is stored, such as `dividend`."""

from typing import Any, get_args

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
from contract_lifecycle.domain.facts.announcements import Announcement, UnreadAnnouncement
from contract_lifecycle.domain.facts.base import Fact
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

_CLASSES: tuple[type[Fact], ...] = (
    Listing,
    InList,
    Observed,
    AdjustedTerms,
    FinalSettlement,
    Dividend,
    RightsIssue,
    Resizing,
    Merger,
    Notice,
    Merging,
    StockDelisting,
    Halt,
    ListingsSwitch,
    Delisting,
    MonthsDelisting,
    MonthsGone,
    RightsChange,
    RightsWithdrawal,
    ClosingPrice,
    ShownTogether,
    MarketDay,
    TradedDays,
    WholeList,
    MonthsSeen,
    HaltFlag,
    DailyFile,
    ChineseNotice,
    Announcement,
    UnreadAnnouncement,
    FinalPrice,
    PositionLimit,
    Complete,
    ComingActions,
    Fetched,
    Acceptance,
    SignedOff,
    Retraction,
)
FACT_CLASSES = {name: model for model in _CLASSES for name in get_args(model.model_fields["event"].annotation)}


def make_fact(name: str, terms: dict[str, Any]) -> Fact:
    """Validate the terms, and return a fact of the kind that `name` gives, such as `dividend`."""
    return FACT_CLASSES[name].model_validate({**terms, "event": name})

"""The public API: every name that a program may import from `contract_lifecycle`."""

from contract_lifecycle.books.answers import (
    AccountTotal,
    BookChanges,
    ComingBreach,
    Position,
    PositionTotal,
    UpcomingPosition,
)
from contract_lifecycle.books.evening.answers import BookRow, BookSettlement, Break, SettledPosition, SettlementTotal
from contract_lifecycle.domain.errors import (
    BookWarning,
    FeedWarning,
    InputError,
    LifecycleError,
    NotFoundError,
    StoreError,
    UnknownNameWarning,
)
from contract_lifecycle.domain.lifecycle import (
    Adjusted,
    AdjustedEntry,
    Delisted,
    Expired,
    Gone,
    Halted,
    LifecycleEvent,
    Listed,
    ListingsResumed,
    ListingsSuspended,
    Restated,
    Resumed,
    SeriesEntry,
)
from contract_lifecycle.domain.model.deliverable import Deliverable, Rights, SecondSecurity
from contract_lifecycle.domain.model.underlyings import Underlying
from contract_lifecycle.evidence_pack.answers import EvidencePack, PackVerification
from contract_lifecycle.exchanges.answers import Backfilled, Difference, Probed, Reconciliation, Synced
from contract_lifecycle.ledger import Ledger
from contract_lifecycle.output.frames import to_frame
from contract_lifecycle.output.html_repr import add_html_repr
from contract_lifecycle.projections.answers.adjustments import Adjustment, Edge, Node, Succession
from contract_lifecycle.projections.answers.changes import Change, Upcoming
from contract_lifecycle.projections.answers.contracts import Contract, Followed, Period, Tradability
from contract_lifecycle.projections.answers.coverage import Coverage, Freshness, Problem
from contract_lifecycle.projections.answers.journal import Correction, LoggedEvent
from contract_lifecycle.projections.answers.sign_offs import Restatement, SignOff, SignOffException
from contract_lifecycle.queries.explanation import Step
from contract_lifecycle.queries.service.status import Status
from contract_lifecycle.queries.settlement import Settlement
from contract_lifecycle.recording.answers import Accepted, Amendment, Imported
from contract_lifecycle.replay.answers import Backup, Published, Rebuilt, Verification
from contract_lifecycle.replay.feed.entries import FeedEntry
from contract_lifecycle.research.answers import ContinuousPrice, Enriched
from contract_lifecycle.view.ledger_view import LedgerView

__all__ = [
    "Accepted",
    "AccountTotal",
    "Adjusted",
    "AdjustedEntry",
    "Adjustment",
    "Amendment",
    "Backfilled",
    "Backup",
    "BookChanges",
    "BookRow",
    "BookSettlement",
    "BookWarning",
    "Break",
    "Change",
    "ComingBreach",
    "ContinuousPrice",
    "Contract",
    "Correction",
    "Coverage",
    "Delisted",
    "Deliverable",
    "Difference",
    "Edge",
    "Enriched",
    "EvidencePack",
    "Expired",
    "FeedEntry",
    "FeedWarning",
    "Followed",
    "Freshness",
    "Gone",
    "Halted",
    "Imported",
    "InputError",
    "Ledger",
    "LedgerView",
    "LifecycleError",
    "LifecycleEvent",
    "Listed",
    "ListingsResumed",
    "ListingsSuspended",
    "LoggedEvent",
    "Node",
    "NotFoundError",
    "PackVerification",
    "Period",
    "Position",
    "PositionTotal",
    "Probed",
    "Problem",
    "Published",
    "Rebuilt",
    "Reconciliation",
    "Restated",
    "Restatement",
    "Resumed",
    "Rights",
    "SecondSecurity",
    "SeriesEntry",
    "SettledPosition",
    "Settlement",
    "SettlementTotal",
    "SignOff",
    "SignOffException",
    "Status",
    "Step",
    "StoreError",
    "Succession",
    "Synced",
    "Tradability",
    "Underlying",
    "UnknownNameWarning",
    "Upcoming",
    "UpcomingPosition",
    "Verification",
    "to_frame",
]
add_html_repr(globals()[name] for name in __all__)

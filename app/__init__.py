"""An event-sourced record of TAIFEX stock and ETF futures and options.

The names here are the public API. The modules behind them are not.
"""

from contract_lifecycle.domain.answers import (
    Adjustment,
    Amendment,
    Change,
    Contract,
    Difference,
    Edge,
    Enriched,
    Followed,
    Imported,
    LoggedEvent,
    Node,
    Period,
    Position,
    PositionTotal,
    Problem,
    Rebuilt,
    Reconciliation,
    Rights,
    Settlement,
    Step,
    Succession,
    Synced,
    Tradability,
    Underlying,
    Verification,
)
from contract_lifecycle.domain.errors import InputError, LifecycleError, NotFoundError, StoreError
from contract_lifecycle.ledger import Ledger
from contract_lifecycle.view import LedgerView

__all__ = [
    "Adjustment",
    "Amendment",
    "Change",
    "Contract",
    "Difference",
    "Edge",
    "Enriched",
    "Followed",
    "Imported",
    "InputError",
    "Ledger",
    "LedgerView",
    "LifecycleError",
    "LoggedEvent",
    "Node",
    "NotFoundError",
    "Period",
    "Position",
    "PositionTotal",
    "Problem",
    "Rebuilt",
    "Reconciliation",
    "Rights",
    "Settlement",
    "Step",
    "StoreError",
    "Succession",
    "Synced",
    "Tradability",
    "Underlying",
    "Verification",
]

"""What rides on a lifecycle event, outside its id: how its terms are known, and why.

A source may confirm a series' terms, or change the reason for its status, and leave the series as it was. That is no
event, since a second source that agrees must not change the stream. It is noted on the series' last entry instead.
"""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from contract_lifecycle.domain.lifecycle import LifecycleEvent
from contract_lifecycle.domain.model.deliverable import Deliverable, DeliverableTerms, HeldRights
from contract_lifecycle.domain.model.statuses import Basis
from contract_lifecycle.domain.model.underlyings import UnderlyingDays
from contract_lifecycle.domain.outcome.causes import Cause
from contract_lifecycle.language.messages import Message


class DaysReliedOn(NamedTuple):
    """The days on which an action that the log lacks would make an entry wrong."""

    since: date  # its own underlying's days, from this one on
    earlier: tuple[UnderlyingDays, ...] = ()  # other underlyings' days, for a series that came by merger


class AdjustmentDetail(NamedTuple):
    """What an action did to a symbol, beyond what the series' entry says."""

    basis: Basis
    cash_per_share: Decimal | None
    opening_ratio: Decimal | None  # rule 17's, where that rule gives an opening price
    # Where a missed action makes the series unknown: what became of whichever series had the standard symbol on the
    # eve, with its equity adjustment.
    of_the_standard_contract: tuple[Deliverable, Decimal | None] | None


class Provenance(NamedTuple):
    """How a series' entry is known, from one day on."""

    day: date
    basis: Basis
    reason: Message | None  # for a status other than trading, and for unknown terms
    rests_on: DaysReliedOn
    terms: DeliverableTerms
    cause: Cause | None  # None where `explain` has nothing to tell
    adjustment: AdjustmentDetail | None = None
    valued: tuple[HeldRights, Decimal] | None = None  # rights that were valued, with the close that did it


class Envelope(NamedTuple):
    event: LifecycleEvent[Message]
    # For each of the event's series: the provenance of its entry, and then each note until its next entry.
    provenance: Sequence[Sequence[Provenance]]

"""The provenance of lifecycle events: how a series' terms are known, and why they changed.

An entry is one series' part of a lifecycle event. Its provenance travels with the event, but is no part of the event's
id.

A source may confirm a series' terms, or change the reason for its status, and leave the series as it was. No event
results, since a second source that agrees must not change the stream. Instead a note, which is a further `Provenance`,
is added to the series' last entry.
"""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from contract_lifecycle.domain.lifecycle import LifecycleEvent
from contract_lifecycle.domain.model.deliverable import DeliverableTerms, HeldRights
from contract_lifecycle.domain.model.statuses import Basis
from contract_lifecycle.domain.model.underlyings import UnderlyingDays
from contract_lifecycle.domain.outcome.causes import Cause
from contract_lifecycle.language.messages import Message


class DaysReliedOn(NamedTuple):
    """The days on which an action that is missing from the log would make a series' terms wrong."""

    since: date  # The first day on which a missing action of the series' current underlying would matter.
    # For a series that came by merger: the days on which a missing action of another underlying would matter.
    earlier: tuple[UnderlyingDays, ...] = ()


class AdjustmentDetail(NamedTuple):
    """What an action did to a symbol, beyond what the lifecycle event says of the series."""

    basis: Basis
    cash_per_share: Decimal | None
    # The new shares per old share in rule 17's opening price, or None where that rule gives no opening price.
    opening_ratio: Decimal | None


class Provenance(NamedTuple):
    """How a series' terms and status are known, from one day on."""

    day: date
    basis: Basis
    reason: Message | None  # Why the series is not trading, or why its terms are unknown.
    rests_on: DaysReliedOn
    terms: DeliverableTerms
    cause: Cause | None  # Why the series changed, or None where `explain` shows no line for this day.
    adjustment: AdjustmentDetail | None = None
    # Rights that got their value on this day, with the stock's closing price that gave the value.
    valued_rights: tuple[HeldRights, Decimal] | None = None
    # Whether the status, or the lack of new listings, is a conclusion from the daily reports.
    is_inferred: bool = False


class Envelope(NamedTuple):
    """A lifecycle event, with the provenance of each series in it."""

    event: LifecycleEvent[Message]
    # For each of the event's series: how its terms are known at the event, followed by each later note on that, until
    # the series' next event.
    provenance: Sequence[Sequence[Provenance]]

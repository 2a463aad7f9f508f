"""What the engine gives for one family: its lifecycle events, and what it learnt beside them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from contract_lifecycle.domain.lifecycle import LifecycleEvent
from contract_lifecycle.domain.model.deliverable import DeliverableTerms
from contract_lifecycle.domain.model.symbols import Symbol
from contract_lifecycle.domain.model.underlyings import SourceExtent, Underlying
from contract_lifecycle.domain.outcome.last_news import LastNews
from contract_lifecycle.domain.outcome.problems import Finding, UnrecordedAction
from contract_lifecycle.domain.outcome.provenance import Envelope
from contract_lifecycle.domain.records.record import Records
from contract_lifecycle.language.messages import Message


class FinalTerms(NamedTuple):
    """What a series' final settlement is worked out from."""

    series_id: str
    symbol: str
    month: str
    day: date | None  # None while a news halt holds up its expiry
    deliverable: DeliverableTerms
    multiplier: Decimal | None
    closes: tuple[tuple[date | None, Decimal | None], ...]  # for each of its rights: the price date, and its close
    published: Records  # TAIFEX's own final settlements of it
    unrecorded_action: Message | None  # the unrecorded action that may have changed it
    is_in_a_halt: bool


class Outcome(NamedTuple):
    envelopes: Sequence[Envelope]  # by date and order
    problems: Sequence[Finding]
    unrecorded_actions: Sequence[UnrecordedAction]
    underlyings: Sequence[Underlying]
    extents: Sequence[SourceExtent]
    last_seen: Mapping[str, date]  # by series id, the last day on which a source showed it live
    last_news: LastNews
    final_terms: Callable[[str], FinalTerms]  # of a series, by its id, unless it had gone before its settlement
    owner_of: Callable[[Symbol, date], str | None]  # the underlying that a symbol's prefix belonged to on a day

    @property
    def events(self) -> list[LifecycleEvent[Message]]:
        return [envelope.event for envelope in self.envelopes]

"""The engine's result for one family: its lifecycle events, and all else that the engine learnt from the facts."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from contract_lifecycle.domain.lifecycle import LifecycleEvent
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.domain.model.deliverable import DeliverableTerms
from contract_lifecycle.domain.model.identifiers.symbols import Symbol
from contract_lifecycle.domain.model.underlyings import SourceExtent, Underlying
from contract_lifecycle.domain.outcome.last_news import LastNews
from contract_lifecycle.domain.outcome.problems import Finding, UnrecordedAction
from contract_lifecycle.domain.outcome.provenance import Envelope
from contract_lifecycle.domain.records.record import Records
from contract_lifecycle.language.messages import Message


class FinalTerms(NamedTuple):
    """The terms from which a series' final settlement value is worked out."""

    series_id: str
    symbol: str
    month: str
    day: date | None  # The final settlement day, or None while a news halt postpones the expiry.
    deliverable: DeliverableTerms
    multiplier: Decimal | None
    # For each rights issue in the deliverable: the day on which the rights are priced, and the stock's close that day.
    closes: tuple[tuple[date | None, Decimal | None], ...]
    published: Records  # The final settlements that TAIFEX published for the series.
    # Describes an action that is missing from the log and may have changed the series.
    unrecorded_action: Message | None
    is_in_a_halt: bool  # Whether the series expires while its product is halted.
    own_prices: frozenset[Decimal] = frozenset()  # The final prices that TAIFEX's API gives for this very series.


class SeriesDays(NamedTuple):
    first: date
    last: date  # The series' last live day, or date.max while a news halt postpones its expiry.
    seen: DaySet  # The days on which a source showed the series live.


class Outcome(NamedTuple):
    # Returns `envelopes` if it is given None. Given a series' id, it returns them as if there were no other series,
    # which is far less work, and enough to explain that one.
    envelopes_of: Callable[[str | None], Sequence[Envelope]]
    problems: Sequence[Finding]
    unrecorded_actions: Sequence[UnrecordedAction]
    underlyings: Sequence[Underlying]
    extents: Sequence[SourceExtent]
    last_seen: Mapping[str, date]  # By series id, the last day on which a source showed the series live.
    last_news: LastNews
    # Returns the terms of a series' final settlement, given its id. Not valid for a series that had gone before it
    # settled.
    final_terms: Callable[[str], FinalTerms]
    # Returns the underlying that a symbol's prefix belonged to on a day.
    owner_of: Callable[[Symbol, date], str | None]
    # Returns every name that a source has given an underlying, its former names included.
    names_of: Callable[[str], Sequence[str]]
    # Returns the days of every series by its id, which is far less work than making their events.
    series_days: Callable[[], Mapping[str, SeriesDays]]
    # Returns the last day whose daily files may have changed anything on an earlier day, but for what was seen live.
    last_influence: Callable[[], date]

    @property
    def envelopes(self) -> Sequence[Envelope]:
        """The lifecycle events with their provenance, by date and then by their order within the day."""
        return self.envelopes_of(None)

    @property
    def events(self) -> list[LifecycleEvent[Message]]:
        return [envelope.event for envelope in self.envelopes]

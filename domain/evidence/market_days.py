"""The calendar that the recorded market days make of the bundled one."""

from collections.abc import Iterable

from contract_lifecycle.domain.facts.market_days import TradedDays
from contract_lifecycle.domain.model.calendar import SHIPPED_UNTIL, Calendar, calendar_with
from contract_lifecycle.domain.records.record import Record


def calendar_from(facts: Iterable[Record]) -> Calendar:
    """A user's row beats an exchange's. Where a day is still recorded as both, closed wins."""
    events = sorted((record.fact for record in facts), key=lambda e: (not e.publisher, e.event == "market_closed"))
    overrides = frozenset({e.date: e.event == "market_open" for e in events if e.event.startswith("market_")}.items())
    known_until = max([SHIPPED_UNTIL, *(event.date for event in events if event.event == "calendar_known")])
    calendar = calendar_with(overrides, known_until)
    for start, end in sorted((event.date, event.until) for event in events if isinstance(event, TradedDays)):
        if start <= calendar.after(known_until):
            known_until = max(known_until, end)
    return calendar_with(overrides, known_until)

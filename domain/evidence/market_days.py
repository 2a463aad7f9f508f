"""The trading calendar: the bundled calendar, amended by the openings and closures that the log records."""

from collections.abc import Iterable

from contract_lifecycle.domain.facts.market_days import TradedDays
from contract_lifecycle.domain.model.calendar import SHIPPED_UNTIL, Calendar, calendar_with
from contract_lifecycle.domain.records.record import Record


def calendar_from(records: Iterable[Record]) -> Calendar:
    """Return the bundled calendar with the recorded market days applied.

    A user's row beats an exchange's. If equal sources record a day as both open and closed, it is closed.
    """
    facts = sorted((record.fact for record in records), key=lambda e: (not e.publisher, e.event == "market_closed"))
    overrides = frozenset({e.date: e.event == "market_open" for e in facts if e.event.startswith("market_")}.items())
    known_until = max([SHIPPED_UNTIL, *(fact.date for fact in facts if fact.event == "calendar_known")])
    calendar = calendar_with(overrides, known_until)
    for start, end in sorted((fact.date, fact.until) for fact in facts if isinstance(fact, TradedDays)):
        if start <= calendar.after(known_until):
            known_until = max(known_until, end)
    return calendar_with(overrides, known_until)

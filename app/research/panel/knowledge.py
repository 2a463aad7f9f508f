"""What had been announced of the whole market by each day, for a panel as announced.

The days are split into *periods*. Within one, later announcements change neither the calendar nor which of the earlier
reports are whole, so the engine gets the same of both on every day. The rest of what a day knew is worked out here from
what the period's last day knew.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import lru_cache
from operator import attrgetter
from typing import NamedTuple

from contract_lifecycle.domain.evidence.coverage import Claim, Uncovered, merged_claims, uncovered
from contract_lifecycle.domain.evidence.market_days import calendar_from
from contract_lifecycle.domain.facts.stored.streams import COVERAGE
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import Calendar, calendar_with
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.domain.model.underlyings import ExchangeHistory
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.domain.records.whole_tables import WholeTable
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.coverage import claims, tables_in_log
from contract_lifecycle.projections.journal.daily_files import whole_report_days

Claims = tuple[Claim, ...]


class TableDays(NamedTuple):
    """The days on which the whole tables of actions may come to say something else of an action."""

    announced: DaySet  # the days from which a table is known
    late: DaySet  # those of them that are after the table's own first day
    covered: DaySet  # the days that a table of past days covers, of each of which it speaks once that day has come
    first_days: DaySet  # the first days of TAIFEX's tables, which are in doubt once the table goes past them

    def bearing_on(self, day: date, calendar: Calendar) -> DaySet:
        """Return those that bear on an action which takes effect on the day."""
        own_dates = day_sets.between(calendar.earliest_date_effective_on(day), day)
        later = self.late | (self.first_days & own_dates) << 1
        return self.announced & day_sets.through(day) | self.covered & own_dates | later


class Period(NamedTuple):
    days: Sequence[date]  # its trading days
    known_until: Sequence[date]  # for each day, how far the calendar was known by then
    claims: Sequence[Claims]  # for each day, the claims about a whole market that had been announced by then
    tables: Sequence[WholeTable]  # the whole tables of actions, as the last day knew them
    table_days: TableDays


def period_of(t: Tables, market_records: Sequence[Record], days: Sequence[date]) -> Period:
    """Return a period's knowledge. The tables must be as announced by its last day."""
    shared = claims_by_day(((known, claim) for _, known, claim in claims.in_log(t, [COVERAGE])), days)
    known_until = [calendar.known_until for calendar in _calendars(market_records, days)]
    tables = list(tables_in_log.read(t))
    return Period(days, known_until, shared, tables, _table_days(tables))


def _table_days(tables: Iterable[WholeTable]) -> TableDays:
    announced = late = covered = first_days = 0
    for table in tables:
        known = day_sets.between(table.known_from, table.known_from)
        announced |= known
        late |= known if table.known_from > table.start else 0
        covered |= 0 if table.is_coming else day_sets.between(table.start, table.end)
        first_days |= day_sets.between(table.start, table.start) if table.publisher == "TAIFEX" else 0
    return TableDays(announced, late, covered, first_days)


def split_into_periods(t: Tables, market_records: Sequence[Record], days: Sequence[date]) -> Iterator[Sequence[date]]:
    """Yield each period's days. A day that was not yet known to be a trading day is a period by itself."""
    starts = {0, len(days)}
    before, shipped = None, calendar_with()
    exceptions: dict[date, bool] = {}
    for place, calendar in enumerate(_calendars(market_records, days)):
        if calendar is not before:
            # An exchange's holidays mostly repeat those that we ship, which changes nothing.
            now = {day: is_open for day, is_open in calendar.overrides.items() if is_open != shipped.is_open(day)}
            starts |= {place} if now != exceptions else set()
            before, exceptions = calendar, now
        if not calendar.is_open(days[place]):
            starts |= {place, place + 1}
    for place in {bisect_left(days, day) for day in whole_report_days.late_announcements(t)} - starts:
        if _whole_reports(t, days[place - 1], days[place - 1]) != _whole_reports(t, days[place], days[place - 1]):
            starts.add(place)
    ordered = sorted(starts)
    return map(days.__getitem__, map(slice, ordered, ordered[1:]))


def _whole_reports(t: Tables, announced_by: date, until: date) -> list[DaySet]:
    found = whole_report_days.of(t._replace(announced_by=announced_by))
    return [days & day_sets.through(until) for days in found.values()]


def _calendars(market_records: Sequence[Record], days: Sequence[date]) -> Iterator[Calendar]:
    """Yield the calendar as it had been announced by each of the days."""
    announced_on = attrgetter("announced_on")
    records = sorted((record for record in market_records if record.fact.event != "whole_list"), key=announced_on)
    count, calendar = 0, calendar_with()
    for day in days:
        if (known := bisect_right(records, day, key=announced_on)) > count:
            count, calendar = known, calendar_from(records[:known])
        yield calendar


def claims_by_day(announced: Iterable[tuple[date, Claim]], days: Sequence[date]) -> list[Claims]:
    """Return the claims that each of the days knew, given the day from which each claim was known."""
    waiting = sorted(announced, key=lambda pair: pair[0], reverse=True)
    known: Claims = ()
    found = []
    for day in days:
        new = []
        while waiting and waiting[-1][0] <= day:
            new.append(waiting.pop()[1]._replace(source=""))
        known = tuple(merged_claims((*known, *new))) if new else known
        found.append(known)
    return found


@lru_cache(maxsize=16_384)  # most underlyings have the same sources, so each day is worked out only a few times
def uncovered_by(day: date, known: Claims, etf: bool, venues: ExchangeHistory) -> tuple[Uncovered, ...]:
    """Return the gaps in the coverage that had begun by the day, as they stood then. No claim reaches past that day."""
    so_far = (claim._replace(end=min(claim.end, day)) for claim in known)
    return tuple(gap for gap in uncovered(so_far, etf, venues) if gap.start <= day)

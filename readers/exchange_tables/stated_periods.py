"""Reads and checks the period that a stock exchange's table says it covers.

A table that states no period may have been filtered, so it gives no coverage.
"""

import re
from collections.abc import Generator, Iterator
from contextlib import suppress
from datetime import date

from contract_lifecycle.domain.facts.base import Publisher
from contract_lifecycle.domain.model.action_tables import ActionTable
from contract_lifecycle.domain.model.calendar import DAY, FIRST_DAY
from contract_lifecycle.language.errors import InvalidValueError, message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Draft, Period, Reading, TableScope
from contract_lifecycle.readers.formats import times
from contract_lifecycle.readers.formats.table import Table

_PERIOD = re.compile(rf"{times.DATE_IN_TEXT} ?(?:起? ?至|到|~|-|to) ?{times.DATE_IN_TEXT}", re.IGNORECASE)
# The fact types for halts and resumptions. Their dates may fall outside the period of the table that gives them.
HALTS = ("halt", "news_halt", "resume")
# The first day of each exchange's records of capital reductions. A table for an earlier period is empty for lack of
# records, and not because there were no reductions.
REDUCTIONS_FROM = {"TWSE": date(2011, 1, 1), "TPEx": date(2013, 1, 1)}


def with_coverage(
    table: Table, reading: Reading, rows: Iterator[Draft], publisher: Publisher, kind: ActionTable
) -> Iterator[Draft]:
    """Yield the table's draft facts, and note the period for which it says that it holds every action of its kind."""
    days: list[date] = []
    period = yield from with_period_check(table, reading, rows, days)
    if period is None:
        return
    start, end = max(period[0], REDUCTIONS_FROM[publisher] if kind == "capital_reductions" else FIRST_DAY), period[1]
    # Each of TWSE's downloads ends in footnotes. JSON and web pages have an end of their own, which is checked.
    if publisher == "TWSE" and not (table.notes or table.grid.text or table.grid.row_count is not None):
        end = days[-1] - DAY if days and days == sorted(days) else date.min
        reach = Message("no day after {day}", day=end) if start <= end else Message("no period")
        reading.warnings.append(
            Message(
                "{label}{part}: it lacks its closing footnotes, so it may be cut short, and covers {reach}; download "
                "it again",
                label=reading.label,
                part=table.grid.part,
                reach=reach,
            )
        )
    if start <= end:
        reading.scopes.append(TableScope(publisher, kind, start, end, table.grid.part))


def with_period_check(
    table: Table, reading: Reading, rows: Iterator[Draft], days: list[date] | None = None
) -> Generator[Draft, None, Period | None]:
    """Yield the table's draft facts, and then return the period that the table states.

    Return None if the table states no period, or if there is a reason to distrust it. Each reason becomes a warning.
    The date of each action is added to `days`, if that is given, in the table's order.
    """
    days, earlier_warnings = [] if days is None else days, len(reading.coverage_warnings)
    for draft in rows:
        yield draft
        if draft.event not in HALTS:
            with suppress(ValueError):  # A bad date is reported later, when the draft is validated.
                days.append(times.parse_date(str(draft.terms.get("date", ""))))
    try:
        # A table that was just downloaded may also list coming actions beyond its period, so we check only past days.
        reading.period = _checked_period(table, {day for day in days if day < (reading.fetched_on or date.max)})
    except ValueError as error:
        reading.coverage_warnings.append(message_of(error))
    for warning in reading.coverage_warnings[earlier_warnings:]:
        reading.warnings.append(
            Message(
                "{label}{part}: it covers no period, since {doubt}",
                label=reading.label,
                part=table.grid.part,
                doubt=warning,
            )
        )
    return None if reading.coverage_warnings[earlier_warnings:] else reading.period


def _checked_period(table: Table, days: set[date]) -> Period | None:
    """Return the period that the table states, if any. Raise ValueError if the table's rows or title belie it."""
    stated = set(_stated_periods(table))
    if not stated:
        return None
    if len(stated) > 1:
        raise InvalidValueError(Message("it states more than one; download it again"))
    ((start, end),) = stated
    if end < start or not all(start <= day <= end for day in days):
        raise InvalidValueError(
            Message(
                "its rows do not fit the days that it states, {start} to {end}; download it again", start=start, end=end
            )
        )
    if count := table.grid.miscount:
        raise InvalidValueError(Message("{count}; download a shorter period", count=count))
    return start, end


def _stated_periods(table: Table) -> Iterator[Period]:
    """Yield each period that the table states, in its title or in the fields of its JSON reply."""
    metadata = table.grid.metadata
    pairs = [found.groups() for found in _PERIOD.finditer(f"{table.title} | {metadata.get('date', '')}")]
    # We trust `strDate` only if the reply's title or `date` also states a period. Otherwise `strDate` may just echo a
    # request parameter that TWSE ignores.
    if (start := metadata.get("startDate") or (pairs and metadata.get("strDate"))) and "endDate" in metadata:
        pairs.append((start, metadata["endDate"]))
    for pair in pairs:
        try:
            first, last = map(times.parse_date, pair)
        except ValueError:
            raise InvalidValueError(Message("its title's dates cannot be read")) from None
        yield first, last

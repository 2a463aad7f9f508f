"""The period that a stock exchange's table says it is for. One that states none may have been filtered."""

import re
from collections.abc import Generator, Iterator
from contextlib import suppress
from datetime import date

from contract_lifecycle.domain.model.action_tables import ActionTable
from contract_lifecycle.domain.model.calendar import FIRST_DAY
from contract_lifecycle.language.errors import InvalidValueError, message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Draft, Period, Reading, TableScope
from contract_lifecycle.readers.formats import times
from contract_lifecycle.readers.formats.table import Table

_DAY = r"(?:民國 ?)?(?<!\d)(\d{2,4} ?[-/.年] ?\d{1,2} ?[-/.月] ?\d{1,2}(?: ?日)?|\d{7,8})(?!\d)"
_PERIOD = re.compile(rf"{_DAY} ?(?:起? ?至|到|~|-|to) ?{_DAY}", re.IGNORECASE)
HALTS = ("halt", "news_halt", "resume")  # which may fall outside the period of their row
# Asked for an earlier period, a table is silent because it has no records.
REDUCTIONS_FROM = {"TWSE": date(2011, 1, 1), "TPEx": date(2013, 1, 1)}


def covering(
    table: Table, reading: Reading, rows: Iterator[Draft], publisher: str, kind: ActionTable
) -> Iterator[Draft]:
    """The table's events, and then that it holds every action of its kind over the days that it states."""
    period = yield from within_period(table, reading, rows)
    first = REDUCTIONS_FROM[publisher] if kind == "capital_reductions" else FIRST_DAY
    if period and period[1] >= first:
        terms = {"date": max(period[0], first), "until": period[1], "actions": kind, "publisher": publisher}
        reading.scopes.append(TableScope(publisher, kind, max(period[0], first), period[1]))
        yield Draft(table.grid.part, "complete", terms)


def within_period(table: Table, reading: Reading, rows: Iterator[Draft]) -> Generator[Draft, None, Period | None]:
    """Returns the period that the table states, unless there is cause to doubt it."""
    days, doubts = set(), len(reading.coverage_warnings)
    for draft in rows:
        yield draft
        if draft.event not in HALTS:
            with suppress(ValueError):  # the draft's own check reports it
                days.add(times.parse_date(str(draft.terms.get("date", ""))))
    try:
        # A table that was just fetched may add the coming events.
        reading.period = _whole_period(table, {day for day in days if day < (reading.fetched or date.max)})
    except ValueError as error:
        reading.coverage_warnings.append(message_of(error))
    for doubt in reading.coverage_warnings[doubts:]:
        reading.warnings.append(
            Message(
                "{label}{part}: it covers no period, since {doubt}",
                label=reading.label,
                part=table.grid.part,
                doubt=doubt,
            )
        )
    return None if reading.coverage_warnings[doubts:] else reading.period


def _whole_period(table: Table, days: set[date]) -> Period | None:
    """Raises ValueError where the table gives cause to doubt it."""
    stated = set(_stated(table))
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


def _stated(table: Table) -> Iterator[Period]:
    about = table.grid.about
    pairs = [found.groups() for found in _PERIOD.finditer(f"{table.title} | {about.get('date', '')}")]
    # Among a request's parameters, `strDate` is one that TWSE ignores. Beside a title, it is the reply's own.
    if (start := about.get("startDate") or (pairs and about.get("strDate"))) and "endDate" in about:
        pairs.append((start, about["endDate"]))
    for pair in pairs:
        try:
            first, last = map(times.parse_date, pair)
        except ValueError:
            raise InvalidValueError(Message("its title's dates cannot be read")) from None
        yield first, last

"""Which trading days of a fetched daily report came whole. Only those days are recorded.

A report lists its days in order, and each day's symbols in order. So a reply that was cut at the end of a row lacks its
last days, and perhaps the last symbols of the day on which it stops.
"""

from datetime import date

from contract_lifecycle.domain.facts.daily_files import DailyFile
from contract_lifecycle.domain.facts.stored import daily_rows
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import DAY, FIRST_DAY, Calendar, days_between
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.exchanges.history import tables
from contract_lifecycle.exchanges.history.asking import Answer
from contract_lifecycle.exchanges.history.tables import TableRequest
from contract_lifecycle.language.messages import Message


def _reports(answer: Answer) -> dict[date, DailyFile]:
    return {fact.date: fact for _, fact in answer.reading.facts if isinstance(fact, DailyFile)}


def _has_a_known_end(answer: Answer) -> bool:
    return answer.reply.is_framed or answer.request.is_yearly_zip


def with_the_day_before(answer: Answer, calendar: Calendar) -> TableRequest | None:
    """Return a request that adds the previous trading day, if the answer's only day cannot be checked without it."""
    request = answer.request
    if request.table not in tables.REPORTS or _has_a_known_end(answer):
        return None
    first = calendar.on_or_after(request.start)
    is_alone = _reports(answer).keys() == {first} and calendar.after(first) > request.end and first > FIRST_DAY
    return request._replace(start=calendar.before(first)) if is_alone else None


def keep_whole_days(answer: Answer, calendar: Calendar, today: date) -> tuple[DaySet, Message | None]:
    """Take the days that did not come whole out of the answer's reading, and return them with the reason.

    Today's report may not be out yet, so its lack is no fault.
    """
    request, reading, reports = answer.request, answer.reading, _reports(answer)
    days = days_between(max(request.start, FIRST_DAY), min(request.end, today - DAY))
    due = [day for day in days if calendar.is_open(day)]
    lacking = {day for day in due if day not in reports} | reading.unreadable_days.keys()
    if last := max(reports, default=None):
        stops_early = any(day > last and day not in reading.unreadable_days for day in due[-1:])
        if stops_early or not (_has_a_known_end(answer) or _ends_as_the_day_before(reports, last)):
            lacking.add(last)
    reading.facts = [(where, fact) for where, fact in reading.facts if fact.date not in lacking]
    if not (lacking := {day for day in lacking if max(request.start, FIRST_DAY) <= day <= request.end}):
        return 0, None
    first = min(lacking)
    why = Message("{count:,} trading days did not come whole, the first being {day}", count=len(lacking), day=first)
    if fault := reading.unreadable_days.get(first):
        why = Message("{why} ({fault})", why=why, fault=fault)
    # The closed days around a lacking day go with it, so that the rest is asked for in one request and not by the week.
    unfinished = 0
    for day in lacking:
        unfinished |= day_sets.between(calendar.before(day) + DAY, calendar.after(day) - DAY)
    return unfinished, why


def _ends_as_the_day_before(reports: dict[date, DailyFile], last: date) -> bool:
    """Return whether the last day has the standard symbol that came last on the day before, with as many months."""
    before = max((day for day in reports if day < last), default=None)
    if before is None:
        return False
    rows, earlier = (daily_rows.unpack(reports[day].rows, reports[day].lines) for day in (last, before))
    final, _ = max(earlier, key=lambda found: (not found[0].symbol.rank, found[1]))
    months = len(daily_rows.months_of(final))
    return any(row.subject == final.subject and len(daily_rows.months_of(row)) >= months for row, _ in rows)

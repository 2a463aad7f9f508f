"""What to ask TAIFEX for about its announcements: the months of the index, and the notices that halts link to."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date, datetime, timedelta

from contract_lifecycle.domain.facts.announcements import Announcement
from contract_lifecycle.domain.facts.by_name import make_fact
from contract_lifecycle.domain.facts.stored.streams import streams_of
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import DAY, month_around
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.exchanges.history import tables
from contract_lifecycle.exchanges.history.tables import TableRequest
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.journal import recorded_facts
from contract_lifecycle.readers.drafts import Reading

# TAIFEX announces something on most trading days, and its longest holiday is shorter than this.
LONGEST_SILENCE = timedelta(days=14)


def index_requests(missing: DaySet, today: date, is_optional: bool = False) -> list[TableRequest]:
    """Return a request for each month that has a missing day, newest first.

    The whole month is asked for, up to today, since only a long period is sure to have rows.
    """
    months = sorted({month_around(day) for day in day_sets.each(missing)}, reverse=True)
    return [TableRequest(tables.INDEX, start, min(end, today), is_optional=is_optional) for start, end in months]


def days_of_feed(reading: Reading, today: date) -> tuple[DaySet, DaySet]:
    """Return the days for which a feed makes the index needless in this run, and those of them that are final.

    The feed may lack earlier items of its oldest day. It may be a stale copy, so only the days before its newest item
    are final.
    """
    oldest, newest = min(reading.days_announced), min(max(reading.days_announced), today)
    final = day_sets.through(newest - DAY) & ~day_sets.through(min(oldest, newest))
    since = today if today - newest > LONGEST_SILENCE else min(max(newest, oldest + DAY), today)
    return final | day_sets.between(since, today), final


def linked_notices(t: Tables, again: bool = False) -> Iterator[tuple[TableRequest, date, date]]:
    """Yield a request for the notice of each announced halt, with the day announced and the day it was recorded.

    Unless `again` is set, leave out a notice that the log has already, as when a user has saved and imported it.
    """
    for row, terms in recorded_facts.rows_in_force(t.journal, None, t.position, ["announcement"]):
        if terms["change"] != "halt_and_adjustment":
            continue
        fact = make_fact(row.event, terms)
        assert isinstance(fact, Announcement)
        if fact.link and fact.underlying and (again or not _has_notice(t, streams_of(row.event, terms), fact.date)):
            request = TableRequest(tables.NOTICES, fact.date, fact.date, fact.underlying, None, True, fact.link)
            yield request, fact.announced or fact.date, datetime.fromisoformat(row.recorded_at).date()


def unfinished(
    notices: Iterable[TableRequest], finished: Mapping[tuple[str, str | None], DaySet]
) -> list[TableRequest]:
    """Return one request for each of the notices that has not been fetched, newest first."""
    by_day = {
        (r.start, r.code or ""): r for r in notices if not finished[r.table.name, r.code] & day_sets.only(r.start)
    }
    return [by_day[key] for key in sorted(by_day, reverse=True)]


def _has_notice(t: Tables, streams: Collection[str], day: date) -> bool:
    return any(recorded_facts.rows_in_force(t.journal, streams, t.position, ["chinese_notice"], day))

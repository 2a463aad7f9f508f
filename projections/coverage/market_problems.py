"""The problems of the whole market, which no family's pass finds: false coverage, and sources to look at."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from contract_lifecycle.domain.facts.stored.streams import COVERAGE
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.domain.outcome.problems import Finding
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.coverage import claims
from contract_lifecycle.projections.journal import fetches, recorded_facts
from contract_lifecycle.projections.journal.recorded_facts import IS_A_REPORT


def find(t: Tables) -> Iterator[Finding]:
    yield from _false_coverage(t)
    yield from _reports_that_never_came(t)
    yield from _reports_of_closed_days(t)
    yield from _unread_announcements(t)


def _false_coverage(t: Tables) -> Iterator[Finding]:
    """Yield a problem for each run of days that a source claimed, that it does not bear out, and that none covers."""
    by_source = defaultdict(list)
    for claim in claims.discounted(t):
        by_source[claim.source].append(claim)
    for source, found in sorted(by_source.items()):
        days: DaySet = 0
        for claim in found:
            days |= claim.days
        for start, end in day_sets.runs(days):
            message = Message.of_kind(
                "false_coverage",
                "{source} was taken to cover {start} to {end}, but its contents do not bear that out, so it no longer "
                "counts; run `backfill`, or import the whole table",
                source=source,
                start=start,
                end=end,
            )
            ids = sorted(claim.id for claim in found if claim.days & day_sets.between(start, end))
            yield Finding("unknown", start, None, message, tuple(ids), source)


def _reports_that_never_came(t: Tables) -> Iterator[Finding]:
    for table, days in fetches.finished_without_a_report(t):
        if days:
            message = Message.of_kind(
                "false_coverage",
                "{source} was taken to be finished for {count:,} trading days from {start} to {end} that have no "
                "report, and the report before them may be cut short; run `backfill`",
                source=table,
                count=days.bit_count(),
                start=day_sets.first(days),
                end=day_sets.last(days),
            )
            yield Finding("unknown", day_sets.first(days), None, message, (), table)


def _reports_of_closed_days(t: Tables) -> Iterator[Finding]:
    sql = f"""
        SELECT date, id, source FROM events
        WHERE {IS_A_REPORT} AND +position <= ? AND +date <= ? ORDER BY 2"""
    out_of_force = recorded_facts.out_of_force(t.journal, None, t.position)
    by_day: dict[date, dict[str, str]] = defaultdict(dict)
    for text, id, source in t.journal.execute(sql, [t.position, str(t.announced_by or date.max)]):
        if id not in out_of_force and not t.calendar.is_open(day := date.fromisoformat(text)):
            by_day[day][id] = source
    for day, sources in sorted(by_day.items()):
        message = Message.of_kind(
            "report_of_closed_day",
            "a daily report is dated {day}, when the market was closed; retract it, or add a `market_open` row",
            day=day,
        )
        yield Finding("inert", day, None, message, tuple(sources), "; ".join(dict.fromkeys(sources.values())))


def _unread_announcements(t: Tables) -> Iterator[Finding]:
    for row, terms in recorded_facts.rows_in_force(t.journal, [COVERAGE], t.position, ["unread_announcement"]):
        if t.is_announced(terms):
            message = Message.of_kind(
                "unread_announcement",
                "an announcement of TAIFEX's could not be read in full: 「{title}」{link}; record what it says in an "
                "event file, and then accept this problem",
                title=terms["title"],
                link=f" ( {terms['link']} )" if "link" in terms else "",  # spaced, so that a terminal finds its end
            )
            yield Finding("unknown", date.fromisoformat(row.date), None, message, (row.id,), row.source)

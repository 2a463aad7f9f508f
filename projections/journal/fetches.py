"""Queries of the log for what `backfill` and `sync` have already fetched."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from contract_lifecycle.domain.facts.stored.streams import COVERAGE
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.journal import recorded_facts
from contract_lifecycle.projections.journal.recorded_facts import IS_A_REPORT

# For each daily report on TAIFEX's web site, the name of the API's table from which `sync` gets the same report.
SYNCED_REPORTS = {"futDataDown": "DailyMarketReportFut", "optDataDown": "DailyMarketReportOpt"}


def receipts(t: Tables) -> dict[tuple[str, str | None], DaySet]:
    """Return the days that need no more fetching, keyed by the exchange's table and, for a company's page, its code."""
    found: dict[tuple[str, str | None], DaySet] = defaultdict(int)
    for _, terms in recorded_facts.rows_in_force(t.journal, [COVERAGE], t.position, ["fetched"]):
        start, end = date.fromisoformat(terms["date"]), date.fromisoformat(terms["until"])
        found[terms["table"], terms.get("code")] |= day_sets.between(start, end)
    return found


def reported_days(t: Tables, source: str) -> DaySet:
    """Return the days for which the log has a daily report from the given source."""
    sql = f"SELECT DISTINCT date FROM events WHERE {IS_A_REPORT} AND source || ':' GLOB ?"
    return sum(day_sets.only(date.fromisoformat(day)) for (day,) in t.journal.execute(sql, [f"{source}:*"]))


def finished_without_a_report(t: Tables) -> Iterator[tuple[str, DaySet]]:
    """Yield each daily report's name, with the trading days that a receipt calls finished though no such report came.

    Earlier releases gave a receipt for the whole period of a reply that was cut short or empty.
    """
    finished = receipts(t)
    for table in SYNCED_REPORTS:
        if days := finished[table, None]:
            other_kind = next(names for names in SYNCED_REPORTS.items() if table not in names)
            sql = f"""
                SELECT DISTINCT date FROM events WHERE {IS_A_REPORT} AND +position <= ?
                AND NOT (source GLOB ? || '*' OR source GLOB ? || '*')"""
            for (day,) in t.journal.execute(sql, [t.position, *other_kind]):
                days &= ~day_sets.only(date.fromisoformat(day))
            yield table, sum(day_sets.only(day) for day in day_sets.each(days) if t.calendar.is_open(day))


def has_report(t: Tables, day: date) -> bool:
    sql = f"SELECT 1 FROM events WHERE {IS_A_REPORT} AND date = ? LIMIT 1"
    return bool(t.journal.execute(sql, [day.isoformat()]).fetchone())


def covered_until(t: Tables, source: str) -> list[date]:
    """Return the last day of each claim in force that the source holds every action of a whole market."""
    claims = recorded_facts.rows_in_force(t.journal, [COVERAGE], t.position, ["complete"])
    return [date.fromisoformat(terms["until"]) for row, terms in claims if row.source == source]

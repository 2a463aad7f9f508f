"""What `backfill` and `sync` have already fetched."""

from collections import defaultdict
from datetime import date

from contract_lifecycle.domain.facts.streams import COVERAGE
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.projections.journal import recorded_facts
from contract_lifecycle.projections.projection import Tables


def receipts(t: Tables) -> dict[tuple[str, str | None], DaySet]:
    """The days that are finished, by table and by the company whose page it is."""
    found: dict[tuple[str, str | None], DaySet] = defaultdict(int)
    for *_, terms in recorded_facts.in_force(t.journal, [COVERAGE], t.position, ["fetched"]):
        start, end = date.fromisoformat(terms["date"]), date.fromisoformat(terms["until"])
        found[terms["table"], terms.get("code")] |= day_sets.between(start, end)
    return found


def reported_days(t: Tables, source: str) -> DaySet:
    """Those of the daily reports that came from the source."""
    sql = "SELECT DISTINCT date FROM events WHERE event IN ('daily_report', 'reported') AND source || ':' GLOB ?"
    return sum(day_sets.only(date.fromisoformat(day)) for (day,) in t.journal.execute(sql, [f"{source}:*"]))


def has_report(t: Tables, day: date) -> bool:
    sql = "SELECT 1 FROM events WHERE event IN ('daily_report', 'reported') AND date = ? LIMIT 1"
    return bool(t.journal.execute(sql, [day.isoformat()]).fetchone())


def covered_until(t: Tables, source: str) -> list[date]:
    claims = recorded_facts.in_force(t.journal, [COVERAGE], t.position, ["complete"])
    return [date.fromisoformat(terms["until"]) for _, whence, _, terms in claims if whence == source]

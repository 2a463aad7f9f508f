"""The recorded market closures and night-session halts of the coming days. They change no series, so have no row."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date

from contract_lifecycle.language.messages import COMMA, Message, joined
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.journal import recorded_facts


def between(t: Tables, streams: Collection[str] | None, start: date, end: date) -> list[Message]:
    """Return a line for each closed weekday, and for each halt of a night session in the streams. None means all."""
    lines = [
        (day, Message("the market is closed on {day}", day=day))
        for day, is_open in t.calendar.overrides.items()
        if start <= day <= end and not is_open and day.weekday() < 5
    ]
    halted: dict[date, set[str]] = defaultdict(set)
    for row, terms in recorded_facts.rows_in_force(t.journal, streams, t.position, ["announcement"]):
        day = date.fromisoformat(row.date)
        if terms["change"] == "night_halt" and start <= day <= end and t.is_announced(terms):
            halted[day].add(terms.get("symbol") or terms["company"])
    for day, products in halted.items():
        names = joined(COMMA, sorted(products))
        lines.append((day, Message("the night session of {day} is halted for {products}", day=day, products=names)))
    return [line for _, line in sorted(lines, key=lambda line: line[0])]

"""Reading the exchanges' whole tables of actions from the log, as they were known at the tables' position."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date

from contract_lifecycle.domain.facts.stored.streams import COVERAGE
from contract_lifecycle.domain.model.calendar import LAST_DAY
from contract_lifecycle.domain.records.whole_tables import WholeTable
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.common.stored_values import day_or_none
from contract_lifecycle.projections.journal import recorded_facts

EVENTS = ("complete", "coming_actions")


def read(t: Tables) -> Iterator[WholeTable]:
    """Yield each table in force. A view of what was announced by some day knows nothing of later days or fetches."""
    return announced_by(_every_table(t), t.announced_by or date.max)


def announced_by(tables: Iterable[WholeTable], day: date) -> Iterator[WholeTable]:
    """Yield the tables that were known by the day. One of past days is cut short so that it ends by then."""
    for table in tables:
        if table.known_from <= day:
            yield table if table.is_coming or table.end <= day else replace(table, end=day)


def _every_table(t: Tables) -> Iterator[WholeTable]:
    for row, terms in recorded_facts.rows_in_force(t.journal, [COVERAGE], t.position, EVENTS):
        start, as_of = date.fromisoformat(terms["date"]), day_or_none(terms.get("as_of"))
        is_coming = row.event == "coming_actions"
        if "publisher" in terms:
            yield WholeTable(
                id=row.id,
                source=row.source,
                source_sha256=row.source_sha256,
                publisher=terms["publisher"],
                actions=terms.get("actions"),
                start=start,
                end=LAST_DAY if is_coming else date.fromisoformat(terms["until"]),
                is_coming=is_coming,
                edition=(as_of, terms.get("edition", 0)) if as_of else None,
                unconfirmed_from=day_or_none(terms.get("unconfirmed_from")) or date.max,
                rows=terms.get("rows"),
            )

"""From records to tables: run the engine for each family that they are news to, and write its projections."""

import sqlite3
from collections.abc import Collection, Iterable
from datetime import date

from contract_lifecycle.domain.facts.streams import COVERAGE, DAILY_FILES, MARKET
from contract_lifecycle.domain.model.calendar import calendar_with
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.language.messages import Message
from contract_lifecycle.language.progress import Progress
from contract_lifecycle.projections import all_projections, checkpoint, tradability, underlyings
from contract_lifecycle.projections.coverage import gaps
from contract_lifecycle.projections.journal import families, recorded_facts, writer
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.replay import daily_short_cut
from contract_lifecycle.replay.fact_loader import FactLoader
from contract_lifecycle.replay.log.hash_chain import GENESIS


def start(db: sqlite3.Connection, horizon: date) -> Tables:
    """Empty tables, inside the caller's transaction."""
    all_projections.create(db)
    tables = Tables(db, db, 0, GENESIS, horizon, calendar_with())
    tradability.write_days(tables)
    checkpoint.write(tables)
    return tables


def apply(tables: Tables, records: Iterable[Record], progress: Progress) -> Tables:
    """Bring the tables forward by some records, inside the caller's transaction."""
    changed, shown, covered, parsed = writer.add(tables.journal, records)
    last = recorded_facts.last(tables.journal)
    if last is None or last[0] == tables.position:
        return tables
    tables = tables._replace(position=last[0], digest=last[1])
    knowledge = FactLoader(tables, parsed)
    # That the calendar is known further, as it is after each sync, changes no lifecycle event.
    if MARKET in changed or tables.calendar.known_until != knowledge.calendar.known_until:
        tables = tables._replace(calendar=knowledge.calendar)
        tradability.write_days(tables)
    if MARKET in changed or COVERAGE in changed or COVERAGE in covered:
        gaps.write_shared(tables)
    is_all_changed = MARKET in changed or DAILY_FILES in changed
    touched = {*changed, *shown, *covered, *(underlyings.prefixes(tables.db) if MARKET in shown else ())}
    affected = list(families.families(tables.journal, None if is_all_changed else touched))
    for done, family in enumerate(affected):
        progress(Message("Folding"), done, len(affected))
        since = min((shown[stream] for stream in (*family, MARKET) if stream in shown), default=None)
        if (
            is_all_changed
            or not changed.isdisjoint(family)
            or (since and not daily_short_cut.record_if_no_news(tables, family, knowledge, since))
        ):
            _write_family(tables, knowledge, family)
        elif not covered.isdisjoint(family):
            gaps.write_covered(tables, family)
    checkpoint.write(tables)
    return tables


def write(tables: Tables, knowledge: FactLoader, wanted: Collection[frozenset[str]], progress: Progress) -> None:
    """Into tables that will not be brought forward."""
    for done, family in enumerate(wanted):
        progress(Message("Folding"), done, len(wanted))
        _write_family(tables, knowledge, family)


def _write_family(tables: Tables, knowledge: FactLoader, family: Collection[str]) -> None:
    outcome = knowledge.outcome(family)
    for projection in all_projections.PROJECTIONS:
        if projection.write:
            projection.write(tables, family, outcome)

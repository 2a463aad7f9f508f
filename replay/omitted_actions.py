"""Which families a newly recorded table of actions may change.

A whole table is evidence about every company, but nearly always it only confirms their actions. The engine runs for the
underlyings with an action that some table lacks, and for those whose problems the new table may settle.
"""

from collections.abc import Sequence
from datetime import timedelta

from contract_lifecycle.domain.evidence.tables import parts, verdicts
from contract_lifecycle.domain.facts.stored.streams import COVERAGE, prefix_of_stream, prefix_stream
from contract_lifecycle.domain.model.calendar import LAST_DAY
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.projections import problems, underlyings
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.coverage import tables_in_log, underlying_extents
from contract_lifecycle.projections.journal import recorded_facts
from contract_lifecycle.projections.journal.writer import Added
from contract_lifecycle.replay.fact_loader import FactLoader

# How far from a table's period the date of an action that it bears on may be: a closure delays an action by days, and
# a possibly repeated action is reported on its second day, up to two months later.
_LONGEST_CLOSURE, _LONGEST_REPEAT = timedelta(days=21), timedelta(days=90)
_BOTH_EXCHANGES = ("TPEx", "TWSE")


def streams_affected(t: Tables, loader: FactLoader, added: Added) -> set[str]:
    """Return the underlyings whose engine must run for the tables of actions that were added or amended."""
    is_amended = any(_amends_a_table(t, record) for record in added.amendments if record.stream == COVERAGE)
    if not (added.whole_tables or is_amended) or not (owned := underlyings.prefixes(t.db)):
        return set()
    facts = [record.fact for record in added.whole_tables]
    # These cases are rare: a table that is taken back, and one that an earlier release recorded without its rows.
    if is_amended or any(getattr(fact, "rows", None) is None for fact in facts):
        return set(owned)
    start = min(fact.date for fact in facts) - _LONGEST_CLOSURE
    end = max(getattr(fact, "until", LAST_DAY) for fact in facts) + _LONGEST_CLOSURE
    found = {
        code
        for code, day in problems.days_of(t.db, problems.SETTLED_BY_TABLES)
        if start <= day <= end + _LONGEST_REPEAT
    }
    on_twse_alone = {e.underlying for e in underlying_extents.of(t.db, None) if e.exchanges == ("TWSE",)}
    streams = {*owned, *(prefix_stream(prefix) for prefixes in owned.values() for prefix in prefixes)} - added.changed
    for record in recorded_facts.between(t.journal, parts.EVENTS, streams, start, end):
        for code in _underlyings_of(record, owned):
            exchanges = ("TWSE",) if code in on_twse_alone else _BOTH_EXCHANGES
            if code not in found and any(
                verdicts.may_be_lacking(
                    loader.whole_tables(), verdicts.sought_for(code, [record.fact.date], need, t.calendar), exchanges
                )
                for need in parts.needs_of(record.fact)
            ):
                found.add(code)
    return found


def _amends_a_table(t: Tables, record: Record) -> bool:
    while record.supersedes:
        record = recorded_facts.starting_with(t.journal, record.supersedes)[0]
    return record.fact.event in tables_in_log.EVENTS and bool(record.fact.publisher)


def _underlyings_of(record: Record, owned: dict[str, set[str]]) -> Sequence[str]:
    """Return the underlying of an action or, for a notice that names none, each underlying that has had its prefix."""
    if code := getattr(record.fact, "underlying", None):
        return [code]
    return [code for code, prefixes in owned.items() if prefix_of_stream(record.stream) in prefixes]

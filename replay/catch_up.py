"""From records to tables: fold the families for which they are news, from as late a day as will do."""

import gc
import sqlite3
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date, timedelta

from contract_lifecycle.domain.calendar import LONGEST_LIFE, calendar_with
from contract_lifecycle.domain.daily.sheets import Run
from contract_lifecycle.domain.filing import COVERAGE, MARKET, SHEETS
from contract_lifecycle.domain.folding.routine import Routine
from contract_lifecycle.domain.folding.states import PastChangedError
from contract_lifecycle.domain.market import Market
from contract_lifecycle.domain.messages import Wording
from contract_lifecycle.domain.records import Record
from contract_lifecycle.language.phrases import phrase
from contract_lifecycle.projections import catalogue, checkpoint, contracts, shortcuts, tradability, underlyings
from contract_lifecycle.projections.coverage import extents, gaps
from contract_lifecycle.projections.journal import adding, events, links
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.replay.knowledge import Knowledge
from contract_lifecycle.replay.log.chain import GENESIS
from contract_lifecycle.replay.progress import Progress

# A market day moves the last trading day of months that were listed a year before, and a closure can last weeks.
_REACH_OF_THE_CALENDAR = LONGEST_LIFE + timedelta(days=31)


def start(db: sqlite3.Connection, say: Wording, horizon: date) -> Tables:
    """Empty tables, inside the caller's transaction."""
    catalogue.create(db)
    tables = Tables(db, db, say, 0, GENESIS, horizon, calendar_with())
    tradability.write_days(tables)
    checkpoint.write(tables)
    return tables


def apply(tables: Tables, records: Iterable[Record], progress: Progress) -> Tables:
    """Bring the tables forward by some records, inside the caller's transaction."""
    changed, shown, covered, parsed = adding.add(tables.log, records)
    last = events.last(tables.log)
    if last is None or last[0] == tables.position:
        return tables
    tables = tables._replace(position=last[0], digest=last[1])
    knowledge = Knowledge(tables, parsed)
    was, now = tables.calendar.known_until, knowledge.calendar.known_until
    # The known calendar grows with each sync, and that alone needs no fold.
    if was != now and (MARKET in changed or not contracts.note_known(tables.db, now)):
        changed[MARKET] = min(changed.get(MARKET, date.max), was, now)
    if MARKET in changed:
        changed[MARKET] -= _REACH_OF_THE_CALENDAR
    if MARKET in changed or was != now:
        tables = tables._replace(calendar=knowledge.calendar)
        tradability.write_days(tables)
    if MARKET in changed or COVERAGE in changed or COVERAGE in covered:
        gaps.write_shared(tables)
    touched = {*changed, *shown, *covered, *(underlyings.prefixes(tables.db) if MARKET in shown else ())}
    families = list(links.families(tables.log, None if MARKET in changed or SHEETS in changed else touched))
    for done, family in enumerate(families):
        progress(phrase("Folding"), done, len(families))
        news, seen = _earliest(changed, family), _earliest(shown, family)
        if news < date.max or (seen < date.max and not _is_confirmed(tables, knowledge, family, seen)):
            with _collecting_once():
                _fold(tables, knowledge, family, min(news, seen))
        elif not covered.isdisjoint(family):
            gaps.write_covered(tables, family)
    checkpoint.write(tables)
    return tables


@contextmanager
def _collecting_once() -> Iterator[None]:
    """A family's objects all live until its rows are written. Left alone, Python would scan and age them meanwhile."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _earliest(days: Mapping[str, date], family: Collection[str]) -> date:
    return min(days.get(stream, date.max) for stream in (*family, MARKET, SHEETS))


def _is_confirmed(tables: Tables, knowledge: Knowledge, family: Collection[str], since: date) -> bool:
    """If the sheets from that day on only confirm what is known, it notes what they showed."""
    routine = shortcuts.routine(tables.db, family)
    if routine is None or not routine.after < since < routine.before:
        return False
    if is_kept := routine.is_kept_by(runs := knowledge.runs(family, since), tables.calendar):
        _note_seen(tables.db, routine, runs)
        shortcuts.drop_states(tables.db, family, after=since)
    return is_kept


def _note_seen(db: sqlite3.Connection, routine: Routine, runs: list[Run]) -> None:
    seen = list(routine.seen(runs))
    contracts.note_seen(db, ((series, day) for _, shown, day in seen for series in shown))
    extents.note_sources(db, ((underlying, day) for underlying, _, day in seen))


def _fold(tables: Tables, knowledge: Knowledge, family: Collection[str], since: date) -> None:
    # An action opens the products that it needs on its eve.
    start = shortcuts.latest_state(tables.db, family, tables.calendar.before(since))
    try:
        folded = knowledge.fold_on(family, start)
    except PastChangedError:
        folded = knowledge.fold_on(family, None)
    _write(tables, family, folded.market)
    shortcuts.drop_states(tables.db, family, after=folded.market.since)
    shortcuts.write(tables.db, family, folded.kept, folded.routine)


def write(tables: Tables, knowledge: Knowledge, families: Collection[frozenset[str]], progress: Progress) -> None:
    """Fold them in full, into tables that will not be brought forward."""
    for done, family in enumerate(families):
        progress(phrase("Folding"), done, len(families))
        _write(tables, family, knowledge.fold(family)[0])


def _write(tables: Tables, family: Collection[str], market: Market) -> None:
    for projection in catalogue.PROJECTIONS:
        if projection.write:
            projection.write(tables, family, market)

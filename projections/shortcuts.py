"""What spares the next fold work. No answer is read from these, and without them a family is folded in full."""

import sqlite3
from collections.abc import Collection, Mapping
from datetime import date

from contract_lifecycle.domain.folding import states
from contract_lifecycle.domain.folding.routine import Routine
from contract_lifecycle.domain.folding.states import Kept
from contract_lifecycle.projections.projection import Projection, Table, one_of

# Filed under a family's first stream, with all its streams, so that one that has since grown finds nothing.
_SHORTCUTS = Table("shortcuts", "stream name family date state", blobs="state", key="stream name", is_derived=False)
PROJECTION = Projection((_SHORTCUTS,))
_ROUTINE = "routine"


def _filed(family: Collection[str]) -> tuple[str, str]:
    return min(family), " ".join(sorted(family))


def latest_state(db: sqlite3.Connection, family: Collection[str], by: date) -> Kept | None:
    sql = "SELECT date, state FROM shortcuts WHERE stream = ? AND family = ? AND date <= ? ORDER BY 1 DESC LIMIT 1"
    row = db.execute(sql, [*_filed(family), by.isoformat()]).fetchone()
    return Kept(date.fromisoformat(row[0]), row[1]) if row else None


def routine(db: sqlite3.Connection, family: Collection[str]) -> Routine | None:
    sql = "SELECT state FROM shortcuts WHERE stream = ? AND family = ? AND name = ?"
    row = db.execute(sql, [*_filed(family), _ROUTINE]).fetchone()
    return states.loads(row[0], Routine) if row else None


def drop_states(db: sqlite3.Connection, family: Collection[str], after: date) -> None:
    db.execute(f"DELETE FROM shortcuts WHERE {one_of('stream', family)} AND date > ?", [*family, after.isoformat()])


def write(db: sqlite3.Connection, family: Collection[str], kept: Mapping[str, Kept], usual: Routine | None) -> None:
    stream, streams = _filed(family)
    where = f"{one_of('stream', family)} AND (name = ? OR family != ?)"
    db.execute(f"DELETE FROM shortcuts WHERE {where}", [*family, _ROUTINE, streams])
    rows = [(stream, name, streams, day.isoformat(), state) for name, (day, state) in kept.items()]
    _SHORTCUTS.insert(
        db, [*rows, *([(stream, _ROUTINE, streams, None, states.dumps(usual))] if usual else [])], "REPLACE"
    )

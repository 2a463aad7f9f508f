"""What the tables reflect: which log, how much of it, under which rules, and up to which day."""

import json
import sqlite3
import zlib
from datetime import date
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

import contract_lifecycle.domain as domain
import contract_lifecycle.language as language
from contract_lifecycle.domain.model.calendar import Calendar, calendar_with
from contract_lifecycle.projections.projection import Projection, Table, Tables


class _StateRow(NamedTuple):
    position: int
    digest: str
    rules: str
    horizon: str
    known_until: str
    overrides: str  # the store's own market days, as JSON


_STATE = Table("state", _StateRow)
PROJECTION = Projection((_STATE,))


@cache
def rules_version() -> str:
    """A checksum of the code, calendar and words behind the tables, so that no change leaves the tables stale."""
    # language/ makes the English that the tables hold for SQL, and replay/ decides when the engine runs.
    folders = [Path(domain.__file__).parent, Path(language.__file__).parent, Path(__file__).parent]
    files = [file for folder in folders for file in sorted(folder.rglob("*")) if file.suffix in (".py", ".csv")]
    checksum = 0
    for file in (*files, *sorted(Path(__file__).parents[1].glob("replay/*.py"))):
        checksum = zlib.crc32(file.read_bytes(), checksum)
    return f"{checksum:08x}"


def write(t: Tables) -> None:
    overrides = json.dumps({day.isoformat(): is_open for day, is_open in sorted(t.calendar.overrides.items())})
    t.db.execute("DELETE FROM state")
    row = _StateRow(t.position, t.digest, rules_version(), str(t.horizon), str(t.calendar.known_until), overrides)
    _STATE.insert(t.db, [row])


def read(db: sqlite3.Connection) -> Tables | None:
    """None for tables that are missing or were made by other rules."""
    if not db.execute("SELECT 1 FROM pragma_table_info('state') WHERE name = 'rules'").fetchone():
        return None
    row = db.execute("SELECT * FROM state WHERE rules = ?", [rules_version()]).fetchone()
    if row is None:
        return None
    position, digest, _, horizon, known_until, overrides = row
    return Tables(db, db, position, digest, date.fromisoformat(horizon), _calendar(overrides, known_until))


@lru_cache(maxsize=8)
def _calendar(overrides: str, known_until: str) -> Calendar:
    days = frozenset((date.fromisoformat(day), is_open) for day, is_open in json.loads(overrides).items())
    return calendar_with(days, date.fromisoformat(known_until))

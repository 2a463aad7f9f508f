"""The checkpoint: one row that says which log position, version of the code and calendar the tables reflect."""

import json
import os
import sqlite3
import zlib
from datetime import date
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

# `from contract_lifecycle import domain` could make the package load every public name, which slows start-up.
import contract_lifecycle.domain as domain
import contract_lifecycle.language as language
from contract_lifecycle.domain.model.calendar import Calendar, calendar_with
from contract_lifecycle.projections.common.projection import Projection, Table, Tables


class _StateRow(NamedTuple):
    position: int
    digest: str
    rules: str  # the checksum of the code that made the tables
    horizon: str  # the last day up to which the tables hold the monthly roll
    known_until: str  # the last day of the known calendar
    overrides: str  # the days on which the log says that the market was open or closed, as JSON


_STATE = Table("state", _StateRow)
PROJECTION = Projection((_STATE,))


@cache
def rules_version() -> str:
    """Return a checksum of the code and calendar that make the tables, so that any change to them forces a rebuild."""
    # The checksum includes language/, which makes the English text that the tables hold for users of SQL, and
    # replay/, which decides when the engine runs.
    folders = [Path(domain.__file__).parent, Path(language.__file__).parent, Path(__file__).parent]
    replay = Path(__file__).parents[1] / "replay"
    # Every command does this, and `os.walk` is much quicker than `Path.rglob`.
    found = [(parent, names) for folder in folders for parent, _, names in sorted(os.walk(folder))]
    found += [(str(folder), os.listdir(folder)) for folder in (replay, replay / "sign_offs")]
    checksum = 0
    for parent, names in found:
        for name in sorted(name for name in names if name.endswith((".py", ".csv"))):
            with open(os.path.join(parent, name), "rb", buffering=0) as file:
                checksum = zlib.crc32(file.read(), checksum)
    return f"{checksum:08x}"


def write(t: Tables) -> None:
    overrides = json.dumps({day.isoformat(): is_open for day, is_open in sorted(t.calendar.overrides.items())})
    t.db.execute("DELETE FROM state")
    row = _StateRow(t.position, t.digest, rules_version(), str(t.horizon), str(t.calendar.known_until), overrides)
    _STATE.insert(t.db, [row])


def read(db: sqlite3.Connection) -> Tables | None:
    """Return the tables as their checkpoint describes them, or None if they are missing or were made by other code."""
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

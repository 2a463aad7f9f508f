"""What the tables reflect: which log, how much of it, under which rules, and up to which day."""

import json
import sqlite3
import zlib
from datetime import date
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple, Self

from contract_lifecycle.domain import calendar
from contract_lifecycle.domain.calendar import Calendar


@cache
def rules_version() -> str:
    """A checksum of the code and calendar behind the tables, so that no change to a rule can leave them stale."""
    checksum = 0
    for folder in (Path(calendar.__file__).parent, Path(__file__).parent):
        for file in sorted(folder.glob("*.*")):
            checksum = zlib.crc32(file.read_bytes(), checksum)
    return f"{checksum:08x}"


class State(NamedTuple):
    position: int
    digest: str
    rules: str
    horizon: str
    known_until: str = calendar.SHIPPED_UNTIL.isoformat()
    overrides: str = "{}"

    def with_calendar(self, days: Calendar) -> Self:
        overrides = json.dumps({day.isoformat(): is_open for day, is_open in sorted(days.overrides.items())})
        return self._replace(known_until=days.known_until.isoformat(), overrides=overrides)

    @property
    def calendar(self) -> Calendar:
        return _calendar(self.overrides, self.known_until)


@lru_cache(maxsize=8)
def _calendar(overrides: str, known_until: str) -> Calendar:
    days = {date.fromisoformat(day): is_open for day, is_open in json.loads(overrides).items()}
    return Calendar(days, date.fromisoformat(known_until))


def read_state(db: sqlite3.Connection) -> State | None:
    """None for tables that are missing or were made by other rules."""
    if not db.execute("SELECT 1 FROM pragma_table_info('state') WHERE name = 'rules'").fetchone():
        return None
    row = db.execute("SELECT * FROM state WHERE rules = ?", [rules_version()]).fetchone()
    return State(*row) if row else None

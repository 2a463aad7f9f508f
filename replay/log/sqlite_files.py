"""The SQLite files that hold records: how they are opened, and kept whole in a single file.

A file with a *rollback journal* has every committed write in it. A file with a *write-ahead log* has its newest writes
in a second file, so a copy of the first alone can lack them and still look sound.
"""

import os
import random
import sqlite3
import time
from collections.abc import Mapping
from contextlib import closing, suppress
from pathlib import Path, PurePath
from typing import NamedTuple
from urllib.parse import quote

from contract_lifecycle.language.messages import Message
from contract_lifecycle.replay.log.base import DAMAGE_FIX, WRITE_WAIT_SECONDS

_MOUNTS = Path("/proc/self/mounts")
_NETWORK_SYSTEMS = ("cifs", "smb3", "smbfs", "nfs", "nfs4", "fuse.sshfs")
_SWITCH_WAIT_SECONDS = 2  # how long to wait for other connections to close, so that the journal can be switched back
WRITE_AHEAD_LOG_FIX = Message(
    "another program has switched it to a write-ahead log, so a copy of the file may lack its newest events; close "
    "that program, and the next command that may write to the file switches it back"
)


class Contents(NamedTuple):
    """What an SQLite file says of itself."""

    is_empty: bool
    is_ours: bool
    format: int


class SQLiteFile:
    """The file of a log or a feed, which SQLite's `application_id` marks as such."""

    def __init__(self, path: Path, application_id: int) -> None:
        self.path, self._application_id = path, application_id

    def uri(self, mode: str = "rw") -> str:
        """Return the URI that opens the file. The mode `rw` also opens a file that is read-only."""
        return f"{uri(self.path)}?mode={mode}"

    def connection(self, mode: str = "rw") -> closing[sqlite3.Connection]:
        """Open a new connection. None is reused, so that a file restored from a backup is seen at once."""
        return closing(sqlite3.connect(self.uri(mode), timeout=WRITE_WAIT_SECONDS, isolation_level=None, uri=True))

    def contents(self, db: sqlite3.Connection) -> Contents:
        """Return what the file says of itself. If it is ours, also give it back its rollback journal where possible.

        The eventsourcing library, among others, switches any file that it opens to a write-ahead log.
        """
        sql = "SELECT (SELECT count(*) FROM sqlite_master), * FROM pragma_application_id, pragma_user_version"
        objects, application_id, format = db.execute(sql).fetchone()
        if (is_ours := application_id == self._application_id) and _has_write_ahead_log(db):
            # SQLite refuses the switch while another connection is open, or if the file is read-only.
            with suppress(sqlite3.OperationalError):
                db.execute("PRAGMA journal_mode = DELETE").fetchall()
        return Contents(not objects, is_ours, format)

    def restore_rollback_journal(self) -> bool:
        """Switch the file back from any write-ahead log, and return whether it now has a rollback journal."""
        deadline = time.monotonic() + _SWITCH_WAIT_SECONDS
        while True:
            with self.connection() as db:
                self.contents(db)
                if not _has_write_ahead_log(db):
                    return True
            if time.monotonic() > deadline:
                return False
            time.sleep(random.uniform(0.01, 0.1))  # a random pause, so that two writers stop blocking each other

    def mark_and_guard(self, db: sqlite3.Connection, triggers: Mapping[str, str]) -> None:
        """Mark a new file as ours, and create the triggers that `has_triggers` later looks for."""
        for name, trigger in triggers.items():
            db.execute(f"CREATE TRIGGER {name} {trigger}")
        db.execute(f"PRAGMA application_id = {self._application_id}")

    def has_triggers(self, triggers: Mapping[str, str]) -> bool:
        """Return whether the file has each of the triggers, which are given as their SQL by name."""
        with self.connection() as db:
            found = {sql for (sql,) in db.execute("SELECT sql FROM sqlite_master WHERE type = 'trigger'")}
        return all(f"CREATE TRIGGER {name} {trigger}" in found for name, trigger in triggers.items())

    def is_no_database(self, error: Exception) -> bool:
        return "not a database" in str(error) or self.path.is_dir()

    def is_damaged(self, error: Exception) -> bool:
        return "malformed" in str(error) or "no such" in str(error)

    def fix_for(self, error: Exception) -> Message:
        """Return advice on what the user can do about a database or file error."""
        detail = str(error)
        if "full" in detail or "I/O" in detail:
            return Message("the disk may be full; free some space and run it again")
        if "locked" in detail:
            return Message("another program holds it; close that and run this again")
        if self.is_damaged(error):
            return Message("the file is damaged; {fix}", fix=DAMAGE_FIX)
        if self._is_read_only_with_a_write_ahead_log():
            return Message(
                "another program has switched it to a write-ahead log, which SQLite cannot open in a read-only folder; "
                "copy it, with any -wal file beside it, to a folder that you can write to"
            )
        return Message("check that its folder exists and is not read-only")

    def _is_read_only_with_a_write_ahead_log(self) -> bool:
        with suppress(OSError):
            if not os.access(self.path.parent, os.W_OK):
                with self.path.open("rb") as file:
                    return file.read(20)[18:] == b"\x02\x02"  # the two version bytes in the file's header
        return False


def _has_write_ahead_log(db: sqlite3.Connection) -> bool:
    return bool(db.execute("PRAGMA journal_mode").fetchone()[0] == "wal")


def uri(path: PurePath) -> str:
    r"""Return the `file:` URI with which SQLite opens a path.

    `Path.as_uri` would turn \\server\share into file://server/share, which SQLite refuses. It takes
    file:////server/share.
    """
    text = quote(os.fsencode(path.as_posix()), safe="/:")
    return f"file://{text}" if text.startswith("/") else f"file:///{text}"


def is_on_a_share(path: PurePath) -> bool:
    """Return whether a path is on a network share.

    The path must be resolved, so that on Windows a mapped drive has been replaced by its share.
    """
    if path.drive:
        return not path.drive.endswith(":")
    with suppress(OSError):
        mounts = (line.split()[1:3] for line in os.fsdecode(_MOUNTS.read_bytes()).splitlines())
        text = f"{path}/".replace(" ", r"\040")
        enclosing_mounts = {place: system for place, system in mounts if text.startswith(place.rstrip("/") + "/")}
        return enclosing_mounts.get(max(enclosing_mounts, key=len, default="")) in _NETWORK_SYSTEMS
    return False

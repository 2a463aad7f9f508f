"""The public entry point: a store, the questions that it answers, and the ways to add to it."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from datetime import date, datetime
from pathlib import Path
from types import TracebackType
from typing import Self

from contract_lifecycle.domain.answers import Amendment, Imported, Rebuilt, Synced, Verification
from contract_lifecycle.domain.errors import InputError, StoreError
from contract_lifecycle.output.english import english
from contract_lifecycle.output.whole_file import replacing
from contract_lifecycle.readers.extras import require
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Amount, Day, File
from contract_lifecycle.replay.log.base import Log
from contract_lifecycle.replay.log.sqlite import SQLiteLog
from contract_lifecycle.replay.progress import Progress, silent
from contract_lifecycle.replay.store import Store
from contract_lifecycle.replay.viewpoint import Viewpoint
from contract_lifecycle.view import LedgerView


def _log_at(db: str) -> Log:
    if db.startswith(("postgresql://", "postgres://")):
        require("postgres", "A PostgreSQL store")
        from contract_lifecycle.replay.log.postgres import PostgresLog

        return PostgresLog(db)
    if "://" in db or "password=" in db:  # taken for a path, it would be echoed with its password
        raise StoreError("a store is a file's path, or a URL that starts with postgresql://")
    return SQLiteLog(db)


class Ledger(LedgerView):
    """A store: `db` (a path or a PostgreSQL URL), else LIFECYCLE_DB, else lifecycle.db.

    The first import makes it, and a query never does.
    It is safe to share between threads. `progress` is called with a label, the work done and the total.
    """

    def __init__(self, db: File | None = None, *, progress: Progress | None = None) -> None:
        location = os.fspath(db or os.environ.get("LIFECYCLE_DB") or "lifecycle.db")
        self._store = Store(_log_at(location), english, progress or silent)
        super().__init__(Viewpoint(self._store))
        self._store.after_write = self._lookup.expire

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, at: TracebackType | None) -> None:
        self.close()

    def close(self) -> None:
        self._store.close()

    def refresh(self) -> None:
        """Make `find` see another process's writes now, rather than within a second. Other queries always do."""
        self._lookup.expire()

    def import_files(
        self,
        files: Iterable[File] | File,
        *,
        dry_run: bool = False,
        strict: bool = False,
        on: Day | None = None,
        by: str | None = None,
    ) -> list[Imported]:
        """Record the files' events in one transaction. Raises InputError, with every fault, and writes nothing.

        `strict` refuses events that cannot apply yet. `on` gives or overrides the date of a list of underlyings.
        """
        from contract_lifecycle.recording.imports import import_files

        dated = arguments.day_if_given(on)
        return import_files(self._store, arguments.paths(files), dated, arguments.recorder(by), dry_run, strict)

    def sync(
        self,
        *,
        urls: Mapping[str, str] | None = None,
        evidence: File | None = None,
        timeout: float = 30,
        retries: int = 3,
        by: str | None = None,
    ) -> list[Synced]:
        """Fetch today's tables, keep the raw replies, and record those that can be read in full, in one transaction.

        `urls` overrides the base addresses of `taifex`, `twse` and `tpex`. A table that failed has `ok` False.
        """
        require("sync", "Fetching the exchanges' tables")
        from contract_lifecycle.exchanges.sync import sync

        folder = Path(evidence) if evidence else self._store.log.evidence_path()
        return sync(self._store, urls or {}, folder, timeout, retries, arguments.recorder(by))

    def correct(
        self,
        id: str,
        terms: Mapping[str, Amount | date | None],
        *,
        reason: str,
        dry_run: bool = False,
        by: str | None = None,
    ) -> Amendment:
        """Record a new version of an event, with these columns changed. None or empty text clears one."""
        return self._amend(id, dict(terms), reason, dry_run, by)

    def retract(self, id: str, *, reason: str, dry_run: bool = False, by: str | None = None) -> Amendment:
        """Withdraw an event. Retracting a correction brings back the version before it."""
        return self._amend(id, None, reason, dry_run, by)

    def _amend(
        self, id: str, terms: Mapping[str, Amount | date | None] | None, reason: str, dry_run: bool, by: str | None
    ) -> Amendment:
        from contract_lifecycle.recording.amendments import Amend
        from contract_lifecycle.replay.batch import record

        self._store.log.head()  # raises where there is no store
        return record(
            self._store, Amend(id, terms, arguments.text(reason, "the reason"), arguments.recorder(by)), dry_run
        )

    def verify(self, expect: str | None = None) -> Verification:
        """Check the chain and the tables, and that the log begins with the one whose digest was `expect`."""
        from contract_lifecycle.replay.proof import verify

        if expect is not None and not re.fullmatch(r"[0-9a-f]{64}", expect := expect.strip().lower()):
            raise InputError("a digest is the 64 hexadecimal digits that `verify` prints")
        return verify(self._store, expect)

    def export(self) -> Iterator[str]:
        """The log, a line of JSON for each event. Saved with line ends, `import_files` reads it."""
        from contract_lifecycle.replay.proof import export

        return export(self._store.log)

    def report(
        self,
        name: str,
        output: File,
        *,
        on: Day | None = None,
        known_at: int | datetime | Day | None = None,
        announced_by: Day | None = None,
    ) -> Path:
        """Write one underlying's story as a single HTML file, and return its full path."""
        require("web", "A report")
        from contract_lifecycle.web.report import report

        heard = arguments.day_if_given(announced_by)
        page = report(self.as_known(known_at, heard), name, arguments.day(on), heard)
        with replacing(output) as path:
            path.write_text(page, encoding="utf-8")
        return Path(output).resolve()

    def serve(
        self,
        *,
        port: int = 8000,
        host: str = "127.0.0.1",
        allow_hosts: Collection[str] = (),
        say: Callable[[str], None] = print,
    ) -> None:
        """Serve the read-only audit page until interrupted. `say` is given its address, and any warning."""
        require("web", "The audit page")
        from contract_lifecycle.web.server import serve

        self._store.read(lambda tables: None)  # a missing store fails now, rather than on every request
        serve(self, host, port, allow_hosts, say)

    def rebuild(self) -> Rebuilt:
        """Make the tables again from the log."""
        return self._store.rebuild()

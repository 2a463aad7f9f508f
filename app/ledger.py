"""The public entry point: a store, the questions that it answers, and the ways to add to it."""

from __future__ import annotations

import os
from collections.abc import Iterable
from types import TracebackType
from typing import Self

from contract_lifecycle import arguments
from contract_lifecycle.arguments import Day, File
from contract_lifecycle.domain.answers import Imported, Rebuilt
from contract_lifecycle.replay.log import Log
from contract_lifecycle.replay.reading import Reader
from contract_lifecycle.replay.sqlite_log import SQLiteLog
from contract_lifecycle.replay.store import Progress, Store, silent
from contract_lifecycle.view import LedgerView


def _log_at(db: str) -> Log:
    return SQLiteLog(db)


class Ledger(LedgerView):
    """A store: `db`, else LIFECYCLE_DB, else lifecycle.db. The first import makes it, and a query never does.

    It is safe to share between threads. `progress` is called with a label, the work done and the total.
    """

    def __init__(self, db: File | None = None, *, progress: Progress | None = None) -> None:
        location = os.fspath(db or os.environ.get("LIFECYCLE_DB") or "lifecycle.db")
        self._store = Store(_log_at(location), progress or silent)
        super().__init__(Reader(self._store))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, at: TracebackType | None) -> None:
        self.close()

    def close(self) -> None:
        self._store.close()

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
        from contract_lifecycle.importing import import_files

        dated = arguments.day(on) if on else None
        return import_files(self._store, arguments.paths(files), dated, arguments.recorder(by), dry_run, strict)

    def rebuild(self) -> Rebuilt:
        """Make the tables again from the log."""
        return self._store.rebuild()

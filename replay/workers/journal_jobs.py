"""Jobs that read the journal, such as running the engine for a family, and how a worker process gets that journal.

A write applies its facts in a transaction that is still open, which no other process can see. So the workers read a
temporary copy of the journal, which is made when they are first needed.
"""

import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from datetime import date
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple, TypeVar
from uuid import uuid4

from contract_lifecycle.projections import checkpoint
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.journal import writer
from contract_lifecycle.projections.journal.daily_files import daily_row_ids, whole_report_days
from contract_lifecycle.replay.connections import connect
from contract_lifecycle.replay.fact_loader import FactLoader
from contract_lifecycle.replay.log.sqlite_files import uri
from contract_lifecycle.replay.workers.pool import Workers

Job = TypeVar("Job")
Result = TypeVar("Result")
# The ids of the daily files' rows are half of a long journal, and the engine works out those that it cites.
_COPIED_TABLES = [
    table
    for projection in (checkpoint.PROJECTION, writer.PROJECTION, whole_report_days.PROJECTION)
    for table in projection.tables
    if table is not daily_row_ids.ROW_IDS
]
_SECONDS_TO_COPY_AN_EVENT = 3e-5  # with its share of the daily files' index, and of each worker's first look at it


class _Copy(NamedTuple):
    path: Path
    announced_by: date | None


class JournalJobs:
    """Runs jobs on the journal of some tables, which must not change meanwhile. Call `close` afterwards."""

    def __init__(self, tables: Tables, loader: FactLoader, workers: Workers) -> None:
        self._tables, self._loader, self._workers = tables, loader, workers
        self._copy: _Copy | None = None

    def map(self, work: Callable[[Tables, FactLoader, Job], Result], jobs: Sequence[Job]) -> Iterator[Result]:
        """Yield each job's result in turn. `work` is a function of a module, and reads no table but the journal's."""
        return self._workers.map(
            partial(work, self._tables, self._loader),
            jobs,
            lambda folder: partial(_on_the_copy, work, self._copy_in(folder)),
            0 if self._copy else self._tables.position * _SECONDS_TO_COPY_AN_EVENT,
        )

    def close(self) -> None:
        if self._copy:
            with suppress(OSError):  # Windows keeps a file that a worker has open. It goes with the workers' folder.
                self._copy.path.unlink()

    def _copy_in(self, folder: Path) -> _Copy:
        if self._copy is None:
            self._copy = _Copy(folder / f"{uuid4().hex}.db", self._tables.announced_by)
            with closing(connect(uri(self._copy.path))) as db:
                db.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; BEGIN")
                _copy_tables(self._tables.journal, db)
                checkpoint.write(self._tables._replace(db=db))
                db.commit()
        return self._copy


def _copy_tables(source: sqlite3.Connection, target: sqlite3.Connection) -> None:
    """Copy row by row, since SQLite's backup refuses a database in the middle of a write."""
    schema = "SELECT sql FROM sqlite_master WHERE tbl_name = ? AND sql NOT NULL ORDER BY type != 'table'"
    for table in _COPIED_TABLES:
        create, *indexes = (sql for (sql,) in source.execute(schema, [table.name]))
        target.execute(create)
        table.insert(target, source.execute(f"SELECT * FROM {table.name}"))
        for sql in indexes:
            target.execute(sql)


def _on_the_copy(work: Callable[[Tables, FactLoader, Job], Result], copy: _Copy, job: Job) -> Result:
    return work(*_opened(copy), job)


@lru_cache(maxsize=1)  # a loader keeps what it has read of the daily files, which the next family needs too
def _opened(copy: _Copy) -> tuple[Tables, FactLoader]:
    tables = checkpoint.read(connect(f"{uri(copy.path)}?immutable=1"))
    if tables is None:
        raise RuntimeError("the package has been upgraded since the parent process started")
    tables = tables._replace(announced_by=copy.announced_by)
    return tables, FactLoader(tables)

"""The public entry point: a store, the questions that it answers, and the ways to add to it."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import closing
from datetime import date
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING, Self

from contract_lifecycle.domain.errors import InputError, StoreError
from contract_lifecycle.domain.model.calendar import FIRST_DAY
from contract_lifecycle.exchanges.answers import Backfilled, Synced
from contract_lifecycle.language.catalogue import Language
from contract_lifecycle.language.phrases import phrase
from contract_lifecycle.output.english import english, in_any_language
from contract_lifecycle.output.files.atomic_file import replacing
from contract_lifecycle.queries.common.names import as_text
from contract_lifecycle.readers.extras import require
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Amount, Day, File, Moment, Named
from contract_lifecycle.recording.answers import Amendment, Imported
from contract_lifecycle.replay.answers import Rebuilt, Verification
from contract_lifecycle.replay.log.base import Log
from contract_lifecycle.replay.log.sqlite import SQLiteLog
from contract_lifecycle.replay.progress import Progress, silent
from contract_lifecycle.replay.store import Store
from contract_lifecycle.replay.store_view import StoreView
from contract_lifecycle.view import LedgerView

if TYPE_CHECKING:
    from contract_lifecycle.exchanges.raw_replies import RawReplies


def _log_at(db: str) -> Log:
    if db.startswith(("postgresql://", "postgres://")):
        require("postgres", phrase("A PostgreSQL store"))
        from contract_lifecycle.replay.log.postgres import PostgresLog

        return PostgresLog(db)
    if "://" in db or "password=" in db:  # taken for a path, it would be echoed with its password
        raise StoreError(phrase("a store is a file's path, or a URL that starts with postgresql://"))
    return SQLiteLog(db)


class Ledger(LedgerView):
    """A store: `db` (a path or a PostgreSQL URL), else LIFECYCLE_DB, else lifecycle.db.

    The first import makes it, and a query never does.
    It is safe to share between threads. `progress` is called with a label, the work done and the total.
    """

    _wording = staticmethod(english)

    def __init__(self, db: File | None = None, *, progress: Progress | None = None) -> None:
        location = os.fspath(db or os.environ.get("LIFECYCLE_DB") or "lifecycle.db")
        self._store = Store(_log_at(location), self._wording, progress or silent)
        super().__init__(StoreView(self._store))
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

        `strict` refuses events that cannot apply yet. `on` dates a detail page or a list of underlyings.
        """
        from contract_lifecycle.recording.imports import import_files

        dated = arguments.day_if_given(on)
        rows = import_files(self._store, arguments.paths(files), dated, arguments.recorder(by), dry_run, strict)
        return self._listed(Imported, self._outcome(rows))

    def sync(
        self,
        *,
        urls: Mapping[str, str] | None = None,
        evidence: File | None = None,
        timeout: float = 30,
        retries: int = 3,
        by: str | None = None,
        pace: float | None = None,
        user_agent: str | None = None,
    ) -> list[Synced]:
        """Fetch today's tables, keep the raw replies, and record those that can be read in full, in one transaction.

        Then it catches up, as `backfill` would, on the days that it missed. A table that failed has `ok` False.
        `urls` overrides the base addresses of `taifex`, `twse` and `tpex`, and those that `backfill` takes.
        """
        require("sync", phrase("Fetching the exchanges' tables"))
        from contract_lifecycle.exchanges.client import Client
        from contract_lifecycle.exchanges.history.tables import WEB_KEYS
        from contract_lifecycle.exchanges.sync import BASES, sync

        arguments.among(urls or (), [*BASES, *WEB_KEYS.values()], phrase("exchange"))
        with Client(timeout, retries, user_agent) as client:
            rows = sync(self._store, urls or {}, client, pace, self._evidence(evidence), arguments.recorder(by))
        return self._listed(Synced, self._outcome(rows))

    def backfill(
        self,
        names: Iterable[Named] | Named | None = None,
        start: Day | None = None,
        end: Day | None = None,
        *,
        only: Iterable[str] | str | None = None,
        pace: float | None = None,
        dry_run: bool = False,
        again: bool = False,
        urls: Mapping[str, str] | None = None,
        evidence: File | None = None,
        timeout: float = 30,
        retries: int = 3,
        by: str | None = None,
        say: Callable[[str], None] | None = None,
        user_agent: str | None = None,
    ) -> list[Backfilled]:
        """Fetch the history that the store lacks, recording it as it comes. It may be stopped, and called again.

        `only` picks kinds of table, and `again` asks for finished periods too. `say` is given the forecast and the
        progress. `urls` overrides the base addresses of `taifex_web`, `twse_web` and `tpex_web`.
        """
        require("sync", phrase("Fetching the exchanges' tables"))
        from contract_lifecycle.exchanges.client import Client
        from contract_lifecycle.exchanges.history import backfill, fetcher, plan, tables

        kinds, today = arguments.several(only) or arguments.BACKFILL_KINDS, arguments.today()
        arguments.among(kinds, arguments.BACKFILL_KINDS, phrase("kind of table"))
        arguments.among(urls or (), tables.WEB_KEYS.values(), phrase("exchange"))
        first, last = arguments.period(arguments.day(start, FIRST_DAY), min(arguments.day(end, today), today))
        given = [as_text(self._viewpoint, name) for name in arguments.several(names)]
        wanted = [self._name(name).text for name in given] if self._store.log.exists() else given
        wish = plan.BackfillRequest(wanted, max(first, FIRST_DAY), last, kinds, today, again)
        with Client(timeout, retries, user_agent) as client:
            hosts, kept = tables.hosts(urls or {}, pace), self._evidence(evidence)
            means = fetcher.BackfillContext(self._store, client, hosts, kept, arguments.recorder(by))
            rows = backfill.backfill(means, wish, dry_run, lambda said: say and say(self._outcome(said)))
        return self._listed(Backfilled, self._outcome(rows))

    def _evidence(self, folder: File | None) -> RawReplies:
        from contract_lifecycle.exchanges.raw_replies import RawReplies

        return RawReplies(Path(folder) if folder else self._store.log.evidence_path())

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
        from contract_lifecycle.replay.batch_writes import record

        self._store.log.head()  # raises where there is no store
        return record(
            self._store, Amend(id, terms, arguments.text(reason, phrase("the reason")), arguments.recorder(by)), dry_run
        )

    def verify(self, expect: str | None = None) -> Verification:
        """Check the chain and the tables, and that the log begins with the one whose digest was `expect`."""
        from contract_lifecycle.replay.verification import verify

        if expect is not None and not re.fullmatch(r"[0-9a-f]{64}", expect := expect.strip().lower()):
            raise InputError(phrase("a digest is the 64 hexadecimal digits that `verify` prints"))
        return self._outcome(verify(self._store, expect))

    def export(self) -> Iterator[str]:
        """The log, a line of JSON for each event. Saved with line ends, `import_files` reads it."""
        from contract_lifecycle.replay.exports import export

        return export(self._store.log)

    def report(
        self,
        name: Named,
        output: File,
        *,
        on: Day | None = None,
        known_at: Moment | None = None,
        announced_by: Day | None = None,
        lang: Language = "en",
        by: str | None = None,
    ) -> Path:
        """Write one underlying's working paper, from the log itself, and return its full path.

        It is a single HTML file, or a PDF if `output` ends in .pdf. `by` is who it names as its maker.
        """
        require("web", phrase("A report"))
        from contract_lifecycle.output.files import pdf
        from contract_lifecycle.replay.private_stores import JournalOnlyStore
        from contract_lifecycle.web.audit_view import AuditView
        from contract_lifecycle.web.report import report

        heard, lang = arguments.day_if_given(announced_by), arguments.language(lang)
        browser = pdf.browser() if arguments.is_pdf(output) else None
        self._store.log.head()  # raises where there is no store
        name = as_text(self._viewpoint, name)
        with closing(JournalOnlyStore(self._store, in_any_language)) as own:
            view = AuditView(StoreView(own)).as_known(known_at, heard)
            page = report(view, name, arguments.day(on), heard, lang, arguments.recorder(by))
        with replacing(output) as path:
            path.write_bytes(pdf.printed(page, browser) if browser else page.encode())
        return Path(output).resolve()

    def serve(
        self,
        *,
        port: int = 8000,
        host: str = "127.0.0.1",
        allow_hosts: Collection[str] = (),
        say: Callable[[str], None] = print,
        lang: Language = "en",
    ) -> None:
        """Serve the read-only audit page until interrupted. `say` is given its address, and any warning."""
        require("web", phrase("The audit page"))
        from contract_lifecycle.replay.private_stores import PrivateStore
        from contract_lifecycle.web.audit_view import AuditView
        from contract_lifecycle.web.server import serve

        lang = arguments.language(lang)
        with closing(PrivateStore(self._store, in_any_language)) as own:
            view = AuditView(StoreView(own))
            view.prepare()
            serve(view, host, port, allow_hosts, lambda said: say(self._outcome(said)), lang)

    def rebuild(self) -> Rebuilt:
        """Make the tables again from the log."""
        return self._store.rebuild()

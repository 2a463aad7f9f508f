"""The public entry point: a store, the questions that it answers, and the ways to add to it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from datetime import date
from pathlib import Path
from types import TracebackType
from typing import Self

from contract_lifecycle.exchanges.answers import Backfilled, Synced
from contract_lifecycle.language.catalogue import Language, english
from contract_lifecycle.language.messages import Message
from contract_lifecycle.operations import audit_page, fetching, recording, verify_and_export
from contract_lifecycle.operations.fetching import FetchOptions
from contract_lifecycle.operations.opening import open_store
from contract_lifecycle.readers.users.arguments import Amount, Day, File, Moment, Named
from contract_lifecycle.recording.answers import Amendment, Imported
from contract_lifecycle.replay.answers import Rebuilt, Verification
from contract_lifecycle.replay.store_view import StoreView
from contract_lifecycle.view import LedgerView


def _saying_english(say: Callable[[str], None] | None) -> Callable[[Message], None]:
    """A caller's own function for lines of text, as one that takes messages."""
    return lambda message: say(english(message)) if say else None


class Ledger(LedgerView):
    """A store: `db` (a path or a PostgreSQL URL), else LIFECYCLE_DB, else lifecycle.db.

    The first import makes it, and a query never does.
    It is safe to share between threads. `progress` is called with a label, the work done and the total.
    """

    def __init__(self, db: File | None = None, *, progress: Callable[[str, int, int], None] | None = None) -> None:
        def in_english(label: Message, done: int, total: int) -> None:
            if progress:
                progress(english(label), done, total)

        self._store = open_store(db, in_english)
        super().__init__(StoreView(self._store))
        self._store.after_write = self._find_index.expire

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, at: TracebackType | None) -> None:
        self.close()

    def close(self) -> None:
        self._store.close()

    def refresh(self) -> None:
        """Make `find` see another process's writes now, rather than within a second. Other queries always do."""
        self._find_index.expire()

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
        return self._rows(Imported, recording.import_files(self._store, files, dry_run, strict, on, by))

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
        options = FetchOptions(urls, evidence, timeout, retries, pace, user_agent, by)
        return self._rows(Synced, fetching.sync(self._store, options))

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
        options = FetchOptions(urls, evidence, timeout, retries, pace, user_agent, by)
        rows = fetching.backfill(self._view, names, start, end, only, again, dry_run, options, _saying_english(say))
        return self._rows(Backfilled, rows)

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
        return self._one(Amendment, recording.amend(self._store, id, dict(terms), reason, dry_run, by))

    def retract(self, id: str, *, reason: str, dry_run: bool = False, by: str | None = None) -> Amendment:
        """Withdraw an event. Retracting a correction brings back the version before it."""
        return self._one(Amendment, recording.amend(self._store, id, None, reason, dry_run, by))

    def verify(self, expect: str | None = None) -> Verification:
        """Check the chain and the tables, and that the log begins with the one whose digest was `expect`."""
        return self._one(Verification, verify_and_export.verify(self._store, expect))

    def export(self) -> Iterator[str]:
        """The log, a line of JSON for each event. Saved with line ends, `import_files` reads it."""
        return verify_and_export.export(self._store)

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
        return audit_page.write_report(self._view, name, output, on, known_at, announced_by, lang, by)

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
        audit_page.serve(self._store, host, port, allow_hosts, _saying_english(say), lang)

    def rebuild(self) -> Rebuilt:
        """Make the tables again from the log."""
        return self._store.rebuild()

"""`Ledger`, the public entry point: it opens a store, answers the queries of `LedgerView`, and records facts."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from datetime import date
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING, Self

from contract_lifecycle.domain.errors import FeedWarning
from contract_lifecycle.evidence_pack.answers import EvidencePack, PackVerification
from contract_lifecycle.exchanges.answers import Backfilled, Probed, Synced
from contract_lifecycle.language.catalogue import Language, english, language_named
from contract_lifecycle.language.messages import Message
from contract_lifecycle.operations import (
    audit_page,
    backups,
    evidence_packs,
    feed,
    fetching,
    recording,
    sign_offs,
    verifying,
)
from contract_lifecycle.operations.fetching import FetchOptions
from contract_lifecycle.operations.open_store import open_store, workers_for
from contract_lifecycle.projections.answers.sign_offs import SignOff
from contract_lifecycle.queries.service.feed import list_entries
from contract_lifecycle.readers.users.arguments import Amount, Day, File, Moment, Named
from contract_lifecycle.recording.answers import Accepted, Amendment, Imported
from contract_lifecycle.replay.answers import Backup, Published, Rebuilt, Verification
from contract_lifecycle.replay.feed.entries import FeedEntry
from contract_lifecycle.replay.store_view import StoreView
from contract_lifecycle.view.ledger_view import LedgerView

if TYPE_CHECKING:
    from eventsourcing.application import Application

_LEVELS_BELOW_A_WRITES_CALLER = 5  # the `stacklevel` at which a FeedWarning names the line of the user's program


def _passing_english_to(say: Callable[[str], None] | None) -> Callable[[Message], None]:
    """Wrap a caller's function, which takes lines of English text, in a function that takes messages."""
    return lambda message: say(english(message)) if say else None


class Ledger(LedgerView):
    """An open store: the one at `db` (a path or a PostgreSQL URL), else at LIFECYCLE_DB, else lifecycle.db.

    The first import creates the store, and a query never does. A `Ledger` is safe to share between threads.
    During long work, `progress` is called with a label, the work done and the total. `evidence` is the folder that
    keeps the copies of sources, in place of LIFECYCLE_EVIDENCE or the default one.

    `workers` is how many processes may share a long import, rebuild or verification; None means one for each core. A
    script that asks for more than 1 must keep its work under `if __name__ == "__main__":`.
    """

    def __init__(
        self,
        db: File | None = None,
        *,
        progress: Callable[[str, int, int], None] | None = None,
        evidence: File | None = None,
        workers: int | None = 1,
    ) -> None:
        def in_english(label: Message, done: int, total: int) -> None:
            if progress:
                progress(english(label), done, total)

        self._store = open_store(db, in_english)
        self._store.log.evidence, self._store.workers = evidence, workers_for(workers)
        super().__init__(StoreView(self._store))
        self._store.after_write = self._find_index.expire
        self._store.warn = lambda message: warnings.warn(english(message), FeedWarning, _LEVELS_BELOW_A_WRITES_CALLER)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, at: TracebackType | None) -> None:
        self.close()

    def close(self) -> None:
        self._store.close()

    def refresh(self) -> None:
        """Make `find` see another process's writes now, not within a second. Other queries see them at once."""
        self._find_index.expire()

    def import_files(
        self,
        files: Iterable[File] | File,
        *,
        dry_run: bool = False,
        strict: bool = False,
        on: Day | None = None,
        by: str | None = None,
        keep_copies: bool = True,
    ) -> list[Imported]:
        """Record the files' facts, all or none. Bad input raises InputError, which lists every fault.

        `strict` refuses facts that cannot apply yet. `on` gives the date of a file that does not state its own: TWSE's
        detail page of an ex-date, or TAIFEX's list of underlyings. A copy of each file is kept in the evidence folder,
        unless `keep_copies` is False.
        """
        return self._rows(Imported, recording.import_files(self._store, files, dry_run, strict, on, by, keep_copies))

    def sync(
        self,
        *,
        urls: Mapping[str, str] | None = None,
        evidence: File | None = None,
        timeout: float = fetching.TIMEOUT,
        retries: int = fetching.RETRIES,
        by: str | None = None,
        pace: float | None = None,
        user_agent: str | None = None,
    ) -> list[Synced]:
        """Fetch today's tables, keep the raw replies, and record those that can be read in full, in one transaction.

        The days since the last sync are then fetched as `backfill` would. A table that failed has `ok` False.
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
        timeout: float = fetching.TIMEOUT,
        retries: int = fetching.RETRIES,
        by: str | None = None,
        say: Callable[[str], None] | None = None,
        user_agent: str | None = None,
    ) -> list[Backfilled]:
        """Fetch the history that the store lacks, and record each reply as it comes, so that a stopped run can resume.

        `only` picks kinds of table, and `again` asks for finished periods too. `say` is given the forecast and the
        progress. `urls` overrides the base addresses of `taifex_web`, `twse_web` and `tpex_web`.
        """
        options = FetchOptions(urls, evidence, timeout, retries, pace, user_agent, by)
        rows = fetching.backfill(self._view, names, start, end, only, again, dry_run, options, _passing_english_to(say))
        return self._rows(Backfilled, rows)

    def probe(
        self,
        *,
        urls: Mapping[str, str] | None = None,
        evidence: File | None = None,
        timeout: float = fetching.PROBE_TIMEOUT,
        retries: int = fetching.PROBE_RETRIES,
        pace: float | None = None,
        user_agent: str | None = None,
    ) -> list[Probed]:
        """Ask each endpoint of `sync` and `backfill` one small question, keep the raw replies, and record nothing.

        An endpoint that gave a wrong answer, or none, has `ok` False. `urls` is as for `sync`.
        """
        options = FetchOptions(urls, evidence, timeout, retries, pace, user_agent)
        return self._rows(Probed, fetching.probe(self._store, options))

    def correct(
        self,
        id: str,
        terms: Mapping[str, Amount | date | None],
        *,
        reason: str,
        dry_run: bool = False,
        by: str | None = None,
    ) -> Amendment:
        """Record a new version of a fact, with these columns changed. None or empty text clears a column."""
        return self._one(Amendment, recording.amend(self._store, id, dict(terms), reason, dry_run, by))

    def retract(self, id: str, *, reason: str, dry_run: bool = False, by: str | None = None) -> Amendment:
        """Withdraw a fact. Retracting a correction brings back the version before it."""
        return self._one(Amendment, recording.amend(self._store, id, None, reason, dry_run, by))

    def accept(self, id: str, *, reason: str, dry_run: bool = False, by: str | None = None) -> Accepted:
        """Close a problem that a person has looked at, by its id in `check`. It opens again if its facts change."""
        return self._one(Accepted, recording.accept(self._store, id, reason, dry_run, by))

    def sign_off(
        self,
        name: Named | None = None,
        *,
        through: Day,
        reason: str,
        with_exceptions: bool = False,
        dry_run: bool = False,
        by: str | None = None,
    ) -> list[SignOff]:
        """Sign an underlying's days, or every known underlying's, from the first through a day.

        Days that are incomplete or disputed raise InputError, unless `with_exceptions` says to record them as such.
        """
        return self._rows(SignOff, sign_offs.sign_off(self._store, name, through, reason, with_exceptions, dry_run, by))

    def publish(self, through: Day | None = None) -> Published:
        """Bring the feed up to date through a day, by default a week from today.

        A store has no feed until the first call. From then on every write publishes by itself.
        """
        return self._one(Published, feed.publish(self._store, through))

    def feed(
        self, name: Named | None = None, after: int = 0, *, limit: int | None = None, wait: float = 0
    ) -> list[FeedEntry]:
        """Return the feed's entries after a position, in order. If there are none, wait up to `wait` seconds."""
        return self._rows(FeedEntry, list_entries(self._view, name, after, limit, wait), name)

    def feed_application(self) -> Application[str]:
        """Return the feed as an application of the eventsourcing library, whose domain events are `FeedEntry` values.

        It has connections of its own, so close it when done. Its class opens the same feed, for a `ProjectionRunner`.
        """
        return feed.application(self._store)

    def backup(self, folder: File) -> Backup:
        """Write a consistent copy of the log and the feed into the folder, as SQLite files, while writers run."""
        return self._one(Backup, backups.back_up(self._store, folder))

    def restore(self, backup: File) -> Backup:
        """Copy a backup's log and feed into this store, which must be empty or behind on the same log."""
        try:
            return self._one(Backup, backups.restore(self._store, backup))
        finally:
            self.refresh()

    def verify(self, expect: str | None = None) -> Verification:
        """Check the hash chain, the tables and the feed, and that the log begins with one whose digest was `expect`."""
        return self._one(Verification, verifying.verify(self._store, expect))

    def verify_pack(self, pack: File, expect: str | None = None) -> PackVerification:
        """Check an evidence pack as its `check.py` would. The store is not opened, and need not exist.

        `expect` is the hash of its manifest, or a signed digest, that you received apart from the pack.
        """
        return self._one(PackVerification, evidence_packs.verify_pack(pack, expect))

    def export(self) -> Iterator[str]:
        """Yield the log as one line of JSON for each fact. `import_files` reads a file of these lines."""
        return backups.export(self._store)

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
        """Write one underlying's working paper, replayed from the log, and return the file's full path.

        The paper is a single HTML file, or a PDF if `output` ends in .pdf. `by` is the person named as its author.
        """
        return audit_page.write_report(self._view, name, output, on, known_at, announced_by, lang, by)

    def evidence(
        self,
        name: Named | None = None,
        start: Day | None = None,
        end: Day | None = None,
        *,
        output: File,
        lang: Language = "en",
        by: str | None = None,
    ) -> EvidencePack:
        """Write a period's evidence for one underlying, or for the market, as a zip file that an outsider can check."""
        return self._one(EvidencePack, evidence_packs.write_pack(self._view, name, start, end, output, lang, by))

    def serve(
        self,
        *,
        port: int = 8000,
        host: str = "127.0.0.1",
        allow_hosts: Collection[str] = (),
        say: Callable[[str], None] = print,
        lang: Language = "en",
    ) -> None:
        """Serve the audit page, the API and the feed until interrupted. `say` is given its address, and any warning."""
        # English is the default, so only another language is known to have been chosen.
        is_chosen = language_named(lang) != "en"
        audit_page.serve(self._store, host, port, allow_hosts, _passing_english_to(say), lang, is_chosen)

    def rebuild(self) -> Rebuilt:
        """Discard the tables, and build them again from the log. The feed is left as it is."""
        return self._store.rebuild()

"""`import`: read the files, leave out the facts that the log already has, record the rest, and keep copies."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.facts.base import Fact
from contract_lifecycle.domain.facts.coverage import TableOfActions
from contract_lifecycle.domain.facts.daily_files import DailyFile
from contract_lifecycle.domain.facts.figures import FinalPrice, PositionLimit
from contract_lifecycle.domain.facts.stored import daily_rows
from contract_lifecycle.domain.facts.stored.ids import fact_key
from contract_lifecycle.domain.facts.stored.streams import DAILY_FILES, SHARED_STREAMS, prefix_stream, streams_of
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.language.messages import Message, concatenated, placed
from contract_lifecycle.projections import problems, underlyings
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.journal import recorded_facts
from contract_lifecycle.readers.drafts import Reading
from contract_lifecycle.readers.exchange_tables import table_claims
from contract_lifecycle.readers.files import read_files
from contract_lifecycle.readers.formats import size_limits
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.export_file import is_export
from contract_lifecycle.recording import kept_files, whole_tables
from contract_lifecycle.recording.answers import Imported
from contract_lifecycle.recording.changed_limits import ChangedLimits
from contract_lifecycle.recording.contradictions import contradictions
from contract_lifecycle.recording.known_codes import known_codes
from contract_lifecycle.recording.new_rows import NewRows
from contract_lifecycle.recording.restated_days import RestatedDays
from contract_lifecycle.recording.restore import Restore
from contract_lifecycle.replay import batch_writes
from contract_lifecycle.replay.log.log_index import LogIndex
from contract_lifecycle.replay.store import Store


def import_files(
    store: Store, paths: list[str], on: date | None, by: str, dry_run: bool, strict: bool, keep_copies: bool
) -> list[Imported[Message]]:
    if exports := [path for path in paths if is_export(path)]:
        if len(paths) > 1:
            raise InputError(Message("{file}: an export must be imported by itself", file=exports[0]))
        return batch_writes.append_batch(store, Restore(paths[0]), dry_run)
    readings = [Reading(path, on) for path in paths]
    if dry_run or not keep_copies:
        return _read_and_record(store, readings, by, dry_run, strict)
    with kept_files.read_from_snapshots(readings):
        rows, copies = _read_and_record(store, readings, by, dry_run, strict), store.log.source_copies()
        return [
            replace(row, warnings=(*row.warnings, *kept_files.keep(copies, reading)))
            for row, reading in zip(rows, readings, strict=True)
        ]


def _read_and_record(
    store: Store, readings: list[Reading], by: str, dry_run: bool, strict: bool
) -> list[Imported[Message]]:
    for reading in read_files(readings, known_codes(store), store.progress, store.workers.map):
        table_claims.add_to_saved_file(reading, arguments.today())
    return record_readings(store, readings, by, dry_run, strict)


def record_readings(
    store: Store, readings: list[Reading], by: str, dry_run: bool = False, strict: bool = False
) -> list[Imported[Message]]:
    """Record the new facts of files that have been read, in one transaction, and return what each file added."""
    return batch_writes.append_batch(store, _Import(readings, by, strict), dry_run)


def _unrecorded(tables: Tables, log: LogIndex, entries: list[batch_writes.NewRecord]) -> list[batch_writes.NewRecord]:
    """Return the entries whose facts the log has never had.

    A fact counts as known even if it has been corrected or retracted, so that an old file cannot bring it back.
    """
    log.load(entry.stream for entry in entries)
    entries = [entry for entry in entries if not log.has_fact(entry.stream, entry.id)]
    # A correction stays in its target's stream even when it names another underlying, so a known fact may be in another
    # stream than its own.
    elsewhere = {
        indexed.key
        for indexed in log.facts_at(recorded_facts.positions_with_keys(tables.journal, [entry.id for entry in entries]))
    }
    return [entry for entry in entries if entry.id not in elsewhere]


class _Import:
    """A write that records the new facts of some files, and reports what each file added."""

    def __init__(self, readings: list[Reading], by: str, strict: bool) -> None:
        self.strict = strict
        self._readings, self._by = readings, by
        # For each new fact's id: the index of its file, and its place in that file.
        self._new: dict[str, tuple[int, str]] = {}
        self._streams: set[str] = set()

    def plan(self, tables: Tables, log: LogIndex, now: str) -> Sequence[Record]:
        self._new, self._rows = {}, NewRows(tables, log, self._readings)
        self._limits, self._restated = ChangedLimits(tables, log, self._readings), RestatedDays(tables)
        entries = _unrecorded(tables, log, list(self._stated_facts(log)))
        if faults := list(contradictions(tables, log, ((self._place(*self._new[e.id]), e) for e in entries))):
            raise InputError(faults[: size_limits.FAULTS])
        self._new = {entry.id: self._new[entry.id] for entry in entries if entry.stream != DAILY_FILES}
        self._figures = [entry for entry in entries if isinstance(entry.fact, FinalPrice | PositionLimit)]
        entries += {e.id: e for reading in self._readings for e in whole_tables.implied_by(reading, log)}.values()
        self._streams = {entry.stream for entry in entries}
        return batch_writes.sealed(entries, log.head, now, self._by)

    def _stated_facts(self, log: LogIndex) -> Iterator[batch_writes.NewRecord]:
        """Yield an entry for each distinct fact in the files, and note where each is first stated."""
        for index, reading in enumerate(self._readings):
            source = reading.source
            for where, stated in reading.facts:
                fact: Fact | None = stated
                if isinstance(stated, DailyFile):
                    fact = self._rows.to_record(stated, index, where)
                elif isinstance(stated, TableOfActions) and stated.publisher:
                    fact = whole_tables.as_recorded(stated, reading, log)
                elif isinstance(stated, PositionLimit) and not self._limits.is_a_change(stated, index):
                    fact = None
                if fact is None:
                    continue
                terms = fact.terms()
                if (id := fact_key(fact.event, terms)) not in self._new:
                    self._new[id] = index, where
                    yield batch_writes.NewRecord(
                        id, streams_of(fact.event, terms)[0], fact, source + where, reading.sha256
                    )

    def _place(self, index: int, where: str) -> str:
        return self._readings[index].label + where

    def _waiting_figures(self, tables: Tables) -> Counter[int]:
        """Return the number of new final prices and limits that are of no known product, by their file's index."""
        prefixes = underlyings.prefixes(tables.db) if self._figures else {}
        known = {*prefixes, *(prefix_stream(prefix) for found in prefixes.values() for prefix in found)}
        return Counter(self._new[entry.id][0] for entry in self._figures if entry.stream not in known)

    def report(self, tables: Tables) -> list[Imported[Message]]:
        """Return each file's counts and warnings. If strict, raise InputError for a new fact that cannot apply."""
        warnings: dict[int, list[Message]] = defaultdict(list)
        waiting = self._rows.waiting(tables) + self._waiting_figures(tables)
        early: dict[int, list[Message]] = defaultdict(list)
        refusals, said = [], set[tuple[int, Message]]()
        places = dict(self._new)

        def new_among(cited: set[str]) -> set[str]:
            places.update(self._rows.places(cited))
            return cited & places.keys()

        for problem in problems.citing(tables, None if SHARED_STREAMS & self._streams else self._streams, new_among):
            id = next(id for id in problem.event_ids if id in places)
            index, warning = places[id][0], placed(self._place(*places[id]), problem.message)
            waiting[index] += problem.kind in ("waiting", "early") and id in self._new
            # One line of a file may give several facts, as a letter does for a company's futures and its options.
            if problem.kind == "waiting" or (index, warning) in said:
                continue
            said.add((index, warning))
            (early if problem.kind == "early" else warnings)[index].append(warning)
            if self.strict and problem.kind in ("inert", "early"):
                refusals.append(warning)
        if refusals:
            raise InputError(refusals)
        for index, (first, *more) in early.items():
            others = Message(
                ". {count:,} more are from before their products' first known day. All are kept", count=len(more)
            )
            warnings[index].append(concatenated(first, others) if more else first)
        for index, reading in enumerate(self._readings):
            if backdated := self._limits.warning(index, reading.label):
                warnings[index].append(backdated)
        new = Counter(index for index, _ in self._new.values()) + self._rows.counts()
        # The warning is about the write as a whole, and is given with the first file that has anything new.
        warnings[min(+new, default=0)][:0] = self._restated.warnings(tables)
        return [
            Imported(
                r.label, r.kind, new[i], _fact_count(r) - new[i], r.skipped, waiting[i], (*r.warnings, *warnings[i])
            )
            for i, r in enumerate(self._readings)
        ]


def _fact_count(reading: Reading) -> int:
    """Return the number of facts in a file, counting each row of a daily file as one."""
    return sum(daily_rows.row_count(fact.rows) if isinstance(fact, DailyFile) else 1 for _, fact in reading.facts)

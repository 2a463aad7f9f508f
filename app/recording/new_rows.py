"""Finding which rows of an import's daily files are new to the log.

A daily file with any new row is recorded with the rows that other files already have, so that it stays complete if one
of those files is retracted.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date
from functools import cache
from typing import NamedTuple

from contract_lifecycle.domain.facts.daily_files import DailyFile
from contract_lifecycle.domain.facts.stored import daily_rows
from contract_lifecycle.domain.facts.stored.daily_rows import DailyRow
from contract_lifecycle.domain.facts.stored.ids import fact_key
from contract_lifecycle.domain.facts.stored.streams import DAILY_FILES
from contract_lifecycle.projections import underlyings
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.journal import recorded_facts
from contract_lifecycle.readers.drafts import Reading
from contract_lifecycle.replay.log.log_index import LogIndex


class _NewInFile(NamedTuple):
    """The rows of one daily file that the log does not have yet."""

    file: int  # the index of the source file among the import's files
    where: str  # the daily file's place within the source file, without a line number
    rows: DailyFile  # a copy of the daily file that has only its new rows
    ids: bytes  # the ids of the new rows, joined end to end


class NewRows:
    """Decides which of an import's daily files to record, and keeps their new rows for the import's report."""

    def __init__(self, tables: Tables, log: LogIndex, readings: list[Reading]) -> None:
        days = {fact.date for reading in readings for _, fact in reading.facts if isinstance(fact, DailyFile)}
        # Some rows are separate facts in the log: the log's first format stored every row of a daily file that way, and
        # a corrected row is stored that way too.
        separate = log.facts_at(recorded_facts.on_days(tables.journal, daily_rows.ROW_KINDS, days) if days else ())
        self._separate_ids = {
            bytes.fromhex(indexed.key) for indexed in separate if re.fullmatch("[0-9a-f]{16}", indexed.key)
        }
        self._log, self._recorded_files = log, defaultdict(list)
        for indexed in log.in_force(DAILY_FILES) if days else ():
            if indexed.date in days:
                self._recorded_files[indexed.date].append(indexed)
        self._new: dict[date, list[_NewInFile]] = defaultdict(list)

    def to_record(self, daily_file: DailyFile, index: int, where: str) -> DailyFile | None:
        """Return the daily file without the rows that the log holds as separate facts, or None if no row is new."""
        daily_file, ids = _without(daily_file, daily_rows.row_ids(daily_file.rows, daily_file.date), self._separate_ids)
        if self._log.has_fact(DAILY_FILES, fact_key(daily_file.event, daily_file.terms())):
            return None
        recorded = (body["terms"].get("rows", ()) for body in self._log.bodies(self._recorded_files[daily_file.date]))
        known = {id for rows in recorded for id in daily_rows.row_ids(rows, daily_file.date)}
        new, ids = _without(
            daily_file, ids, known.union(*(daily_rows.split_ids(new.ids) for new in self._new[daily_file.date]))
        )
        if not ids:
            return None
        self._new[daily_file.date].append(_NewInFile(index, where, new, b"".join(ids)))
        return daily_file

    def _all(self) -> Iterator[_NewInFile]:
        return (new for found in self._new.values() for new in found)

    def counts(self) -> Counter[int]:
        """Return the number of new rows, by the index of their source file."""
        found: Counter[int] = Counter()
        for new in self._all():
            found[new.file] += len(new.ids) // daily_rows.ID_BYTES
        return found

    def waiting(self, tables: Tables) -> Counter[int]:
        """Return the number of new rows whose prefix no source ties to an underlying, by their file's index."""
        found: Counter[int] = Counter()
        owned = set().union(*underlyings.prefixes(tables.db).values()) if self._new else set()

        @cache
        def unowned(group: str) -> int:
            return sum(
                row.event != "whole_list" and row.symbol.prefix not in owned for row in daily_rows.rows_of(group)
            )

        for new in self._all():
            found[new.file] += sum(map(unowned, new.rows.rows))
        return found

    def places(self, ids: Iterable[str]) -> Iterator[tuple[str, tuple[int, str]]]:
        """Yield each of the ids that belongs to a new row, with its file's index and the row's place in that file."""
        wanted = set()
        for id in ids if self._new else ():
            with suppress(ValueError):  # a fact that was restored from an export may have an id that is not hex
                wanted.add(bytes.fromhex(id))
        for new in self._all() if wanted else ():
            if not wanted.isdisjoint(own := daily_rows.split_ids(new.ids)):
                rows = zip(own, new.rows.lines.split(), strict=True)
                yield from ((id.hex(), (new.file, f"{new.where}:{line}")) for id, line in rows if id in wanted)


def _without(daily_file: DailyFile, ids: list[bytes], unwanted: set[bytes]) -> tuple[DailyFile, list[bytes]]:
    """Return the daily file and its row ids, without the unwanted rows and without repeats.

    Rows that differ only in the company's name have the same id, and the first of them is kept.
    """
    if unwanted.isdisjoint(ids) and len(set(ids)) == len(ids):
        return daily_file, ids
    kept: dict[bytes, tuple[DailyRow, int]] = {}
    for id, row in sorted(
        zip(ids, daily_rows.unpack(daily_file.rows, daily_file.lines), strict=True), key=lambda r: r[1][1]
    ):
        if id not in unwanted:
            kept.setdefault(id, row)
    terms = daily_rows.pack(dict(kept.values()))
    return daily_file.model_copy(update=terms), daily_rows.row_ids(terms["rows"], daily_file.date)

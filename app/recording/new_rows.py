"""Which rows of an import's sheets are new. A sheet is recorded whole, so that it stands if another is retracted."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date
from functools import cache
from typing import NamedTuple

from contract_lifecycle.domain.facts import daily_rows
from contract_lifecycle.domain.facts.daily_files import DailyFile
from contract_lifecycle.domain.facts.daily_rows import DailyRow
from contract_lifecycle.domain.facts.streams import DAILY_FILES, fact_key
from contract_lifecycle.projections import underlyings
from contract_lifecycle.projections.journal import recorded_facts
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.readers.drafts import Reading
from contract_lifecycle.replay.log.log_index import LogIndex


class _New(NamedTuple):
    file: int
    where: str
    rows: DailyFile  # the new ones alone
    ids: bytes


class NewRows:
    def __init__(self, tables: Tables, log: LogIndex, readings: list[Reading]) -> None:
        days = {event.date for reading in readings for _, event in reading.facts if isinstance(event, DailyFile)}
        # Format 1 stored each row as an event, and a corrected row is one too.
        apart = log.lines_at(recorded_facts.on_days(tables.journal, daily_rows.ROW_KINDS, days) if days else ())
        self._apart = {bytes.fromhex(line.key) for line in apart if re.fullmatch("[0-9a-f]{16}", line.key)}
        self._log, self._held = log, defaultdict(list)
        for line in log.in_force(DAILY_FILES) if days else ():
            if line.date in days:
                self._held[line.date].append(line)
        self._new: dict[date, list[_New]] = defaultdict(list)

    def to_record(self, sheet: DailyFile, index: int, where: str) -> DailyFile | None:
        """Without the rows that are events of their own. None if it tells nothing new."""
        sheet, ids = _without(sheet, daily_rows.row_ids(sheet.rows, sheet.date), self._apart)
        if self._log.has_fact(DAILY_FILES, fact_key(sheet.event, sheet.terms())):
            return None
        held = (body["terms"].get("rows", ()) for body in self._log.bodies(self._held[sheet.date]))
        known = {id for rows in held for id in daily_rows.row_ids(rows, sheet.date)}
        new, ids = _without(sheet, ids, known.union(*(daily_rows.split_ids(new.ids) for new in self._new[sheet.date])))
        if not ids:
            return None
        self._new[sheet.date].append(_New(index, where, new, b"".join(ids)))
        return sheet

    def _all(self) -> Iterator[_New]:
        return (new for found in self._new.values() for new in found)

    def counts(self) -> Counter[int]:
        found: Counter[int] = Counter()
        for new in self._all():
            found[new.file] += len(new.ids) // daily_rows.ID_BYTES
        return found

    def waiting(self, tables: Tables) -> Counter[int]:
        """By file, the rows whose prefix no source has tied to an underlying."""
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
        """Those that are of new rows, each with its file's index and its place there."""
        wanted = set()
        for id in ids if self._new else ():
            with suppress(ValueError):  # a restored event's id may be any text
                wanted.add(bytes.fromhex(id))
        for new in self._all() if wanted else ():
            if not wanted.isdisjoint(own := daily_rows.split_ids(new.ids)):
                rows = zip(own, new.rows.lines.split(), strict=True)
                yield from ((id.hex(), (new.file, f"{new.where}:{line}")) for id, line in rows if id in wanted)


def _without(sheet: DailyFile, ids: list[bytes], unwanted: set[bytes]) -> tuple[DailyFile, list[bytes]]:
    """Rows that differ only in a name have one id, and the first stays."""
    if unwanted.isdisjoint(ids) and len(set(ids)) == len(ids):
        return sheet, ids
    kept: dict[bytes, tuple[DailyRow, int]] = {}
    for id, row in sorted(zip(ids, daily_rows.unpack(sheet.rows, sheet.lines), strict=True), key=lambda r: r[1][1]):
        if id not in unwanted:
            kept.setdefault(id, row)
    terms = daily_rows.pack(dict(kept.values()))
    return sheet.model_copy(update=terms), daily_rows.row_ids(terms["rows"], sheet.date)

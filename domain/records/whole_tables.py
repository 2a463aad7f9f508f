"""The exchanges' whole tables of actions that the log holds, indexed so that the engine can ask what each one has.

A table of *results* is a stock exchange's table of past days. A *coming* table is what TAIFEX's table of adjustments or
a stock exchange's preview had for the days after it was fetched. An *unlisted* table was recorded by an earlier
release, which kept its period and not its rows.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

from contract_lifecycle.domain.model.action_tables import ActionTable, Part
from contract_lifecycle.domain.model.calendar import LONGEST_LIFE


class Sought(NamedTuple):
    """An action to look for in the tables."""

    underlying: str
    # The dates that its row may bear: any closed days just before its effective day (rule 5), and then that day.
    dates: Sequence[date]
    parts: Collection[Part]  # A row with any one of these parts is a match.
    earliest: date  # The earliest date that a source gives for it.

    @property
    def day(self) -> date:
        return self.dates[-1]


@dataclass(frozen=True, eq=False)
class WholeTable:
    id: str
    source: str
    source_sha256: str | None
    publisher: str
    actions: ActionTable | None
    start: date
    end: date
    is_coming: bool
    # The day that a fetched table speaks for, and its number among that day's versions. None for a saved file.
    edition: tuple[date, int] | None
    unconfirmed_from: date
    rows: Sequence[str] | None  # None for an unlisted table.

    @cached_property
    def _lines(self) -> dict[date, str]:
        return {date.fromisoformat(line[:10]): line[10:] for line in self.rows or ()}

    @property
    def known_from(self) -> date:
        """The day from which the table counts as announced: that of its fetch if it is coming, and else its first."""
        return self.edition[0] if self.is_coming and self.edition else self.start

    @property
    def row_days(self) -> Collection[date]:
        return self._lines.keys()

    def covers(self, day: date) -> bool:
        return self.start <= day <= self.end

    def date_of(self, sought: Sought) -> date | None:
        """Return the date under which the table has the action, or None if it does not list it."""
        for day in sought.dates:
            found = self._lines.get(day, "").partition(f" {sought.underlying}:")[2].partition(" ")[0]
            if found and self.covers(day) and any(part in sought.parts for part in found.split("+")):
                return day
        return None

    def is_sure_of(self, day: date) -> bool:
        """Return whether the lack of a row on the day proves that there was no such action."""
        # TAIFEX drops old rows from its table, and nothing says that it drops a whole day at once.
        may_be_trimmed = self.publisher == "TAIFEX" and day == self.start < self.end and day in self._lines
        return self.rows is not None and self.covers(day) and day < self.unconfirmed_from and not may_be_trimmed

    def is_later_than(self, other: WholeTable) -> bool:
        return bool(self.edition and other.edition and self.edition > other.edition)


class LatestFetch(NamedTuple):
    """What the latest fetch of a table of announcements says of an action."""

    table: WholeTable
    has_it: bool
    was_dropped: bool  # Whether the table lacks the action, though an earlier fetch had it.

    @property
    def as_of(self) -> date:
        return _order(self.table)[0][0]


def _order(table: WholeTable) -> tuple[tuple[date, int], str]:
    return table.edition or (date.min, 0), table.id


def _month_number(day: date) -> int:
    return day.year * 12 + day.month


class WholeTables:
    def __init__(self, tables: Iterable[WholeTable] = ()) -> None:
        self.all = sorted(tables, key=_order)
        self._by_month: dict[int, list[WholeTable]] = defaultdict(list)
        self._coming: dict[str, list[WholeTable]] = defaultdict(list)
        for table in self.all:
            if table.is_coming:
                self._coming[table.publisher].append(table)
            else:
                for month in range(_month_number(table.start), _month_number(table.end) + 1):
                    self._by_month[month].append(table)

    def covering(self, sought: Sought) -> list[WholeTable]:
        """Return the tables of past days that cover any of the action's dates, oldest first."""
        first, last = sought.dates[0], sought.day
        months = range(_month_number(first), _month_number(last) + 1)
        found = {t for month in months for t in self._by_month.get(month, ()) if t.start <= last and t.end >= first}
        return sorted(found, key=_order)

    def is_in_results(self, sought: Sought) -> bool:
        return any(table.publisher != "TAIFEX" and table.date_of(sought) for table in self.covering(sought))

    def is_announced_after(self, sought: Sought, day: date) -> bool:
        """Return whether any table of announcements had the action at its last fetch, and that was after `day`."""
        fetches = (self.latest_fetch(publisher, sought) for publisher in self._coming)
        return any(fetch and fetch.has_it and fetch.as_of > day for fetch in fetches)

    def latest_fetch(self, publisher: str, sought: Sought) -> LatestFetch | None:
        """Return what TAIFEX's table of adjustments, or a stock exchange's preview, said last of the action."""
        newest_first = self._announcing(publisher, sought)
        if (last := next(newest_first, None)) is None:
            return None
        if last.date_of(sought):
            return LatestFetch(last, True, False)
        return LatestFetch(last, False, any(table.date_of(sought) for table in newest_first))

    def _announcing(self, publisher: str, sought: Sought) -> Iterator[WholeTable]:
        """Yield each fetch of the publisher's announcements that would have had the action, newest first."""
        if publisher == "TAIFEX":
            for table in reversed(self.covering(sought)):
                if table.publisher == publisher and (table.is_sure_of(sought.day) or table.date_of(sought)):
                    yield table
        coming = self._coming.get(publisher, [])
        for index in reversed(range(bisect_right(coming, sought.earliest, key=lambda table: table.start))):
            if coming[index].start < sought.earliest - LONGEST_LIFE:
                return
            yield coming[index]

"""The table of the days with a whole daily report, and how it is brought to another position of the log.

The table holds the answer at one position. For any other, earlier or later, only the days from the earliest date among
the facts in between are judged again. So a day's import reads a day's rows, however long the history is.
"""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache
from typing import Any, NamedTuple, get_args

from contract_lifecycle.domain.evidence.daily_files import whole_reports
from contract_lifecycle.domain.evidence.daily_files.whole_reports import Sources, Stop
from contract_lifecycle.domain.facts.streams import DAILY_FILE_EVENTS, MARKET
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import DAY, FIRST_DAY, LAST_DAY
from contract_lifecycle.domain.model.contract_codes import OTHER_PRODUCT
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.domain.model.symbols import Kind, Symbol
from contract_lifecycle.projections.journal import recorded_facts
from contract_lifecycle.projections.journal.daily_row_reader import DailyRowReader, FilesOfPeriod
from contract_lifecycle.projections.projection import Projection, Table, Tables, one_of

KINDS: tuple[Kind, ...] = get_args(Kind)
DaysByKind = dict[Kind, DaySet]
_ROWS = ("reported", "traded", "in_list")
_NOTICES = ("notice", "chinese_notice")
# The facts that tie a product to its underlying. They and the rows of reports are all that show a product.
_NAMINGS = ("list", "in_list", "observed", "adjusted_terms", "final_settlement", *_NOTICES)
_SIGHTINGS = ("whole_list", "reported", "traded", *_NAMINGS)
_STOPS: dict[str, Any] = {
    **dict.fromkeys(("delist", "merger", "share_swap", "merging", "stock_delisted"), "end"),
    **dict.fromkeys(("resume", "capital_reduction", "split"), "resume"),
    "halt": "halt",
}
_WITH_STOPS = (*_STOPS, "announcement", "chinese_notice")
_RELEVANT = (*DAILY_FILE_EVENTS, *_SIGHTINGS, *_WITH_STOPS)
# SQL for the first day that a fact bears on. A Chinese notice may state a halt that begins before its own date.
_FIRST_DAY = "min(date, coalesce(json_extract(terms, '$.halted_from'), date))"


class _DaysRow(NamedTuple):
    kind: Kind
    position: int
    days: str  # the set of days, in hexadecimal


_DAYS = Table("whole_report_days", _DaysRow, key="kind")
PROJECTION = Projection((_DAYS,))


def update(t: Tables) -> date | None:
    """Bring the table up to the tables' position. Return the first day whose report became whole or ceased to be."""
    _, before = _stored(t.journal)
    after = of(t)
    _DAYS.insert(t.journal, [_DaysRow(kind, t.position, f"{after[kind]:x}") for kind in KINDS], "REPLACE")
    return min((day_sets.first(changed) for kind in KINDS if (changed := before[kind] ^ after[kind])), default=None)


def _stored(db: sqlite3.Connection) -> tuple[int, DaysByKind]:
    rows = list(_DAYS.select(db))
    return rows[0].position if rows else 0, dict.fromkeys(KINDS, 0) | {row.kind: int(row.days, 16) for row in rows}


def of(t: Tables) -> DaysByKind:
    """Return the days with a whole report of each kind, as the tables know the log."""
    position, stored = _stored(t.journal)
    since = _first_day_in_doubt(t, position)
    if since is None:
        return stored
    sql = "SELECT 1 FROM events WHERE event IN ('daily_report', 'reported') AND date >= ? LIMIT 1"
    kept = {kind: days & day_sets.before(since) for kind, days in stored.items()}
    if not t.journal.execute(sql, [str(since)]).fetchone():
        return kept
    stops = cache(lambda: _stops(t))
    shown = cache(lambda start: _Shown(t, start))
    for kind, days in kept.items():
        start = day_sets.last(days) + DAY if days else FIRST_DAY
        # Where a kind has no new report, its rows are not read, since its last whole report may be years old.
        if shown(max(since, FIRST_DAY)).reports[kind]:
            kept[kind] |= whole_reports.find(shown(start).sources(kind, lambda symbol: stops().get(symbol, ())))
    return kept


def _first_day_in_doubt(t: Tables, stored_position: int) -> date | None:
    """Return the first day for which the tables know other facts than the stored answer did, or None if none."""
    sql = f"""
        SELECT min(CASE WHEN supersedes > '' THEN '{FIRST_DAY}' ELSE {_FIRST_DAY} END) FROM events
        WHERE position > ? AND position <= ? AND (supersedes > '' OR {one_of("+event", _RELEVANT)})"""
    found = [t.journal.execute(sql, [*sorted((stored_position, t.position)), *_RELEVANT]).fetchone()[0]]
    if t.announced_by:
        kinds = (*_NAMINGS, *_WITH_STOPS)
        sql = f"""
            SELECT min({_FIRST_DAY}) FROM events
            WHERE {one_of("event", kinds)} AND coalesce(json_extract(terms, '$.announced'), date) > ?"""
        found += [*t.journal.execute(sql, [*kinds, str(t.announced_by)]).fetchone(), str(t.announced_by + DAY)]
    return min(map(date.fromisoformat, filter(None, found)), default=None)


def _facts(t: Tables, kinds: Sequence[str], start: date) -> Iterator[tuple[str, date, bool, dict[str, Any]]]:
    """Yield the kind, date and terms of each fact in force from `start` on, and whether it corrects another."""
    out_of_force = recorded_facts.out_of_force(t.journal, None, t.position)
    sql = f"""
        SELECT id, event, supersedes, terms FROM events
        WHERE {one_of("event", kinds)} AND date >= ? AND +position <= ?"""
    for id, event, corrects, text in t.journal.execute(sql, [*kinds, str(start), t.position]):
        terms = json.loads(text)
        if id not in out_of_force and terms.get("announced", terms["date"]) <= str(t.announced_by or date.max):
            yield event, date.fromisoformat(terms["date"]), bool(corrects), terms


def _products(terms: dict[str, Any]) -> list[Symbol]:
    symbols = [terms["symbol"]] if "symbol" in terms else [r["from_symbol"] for r in terms.get("renames", ())]
    return [Symbol(symbol).product for symbol in symbols]


class _Shown:
    """The days from `start` on when each source showed each product."""

    def __init__(self, t: Tables, start: date) -> None:
        self.reports, self.lists = dict.fromkeys(KINDS, 0), dict.fromkeys(KINDS, 0)
        self.in_reports: dict[Symbol, DaySet] = defaultdict(int)
        self.seen: dict[Symbol, DaySet] = defaultdict(int)
        files = FilesOfPeriod(t.journal, t.position, start, t.announced_by or LAST_DAY)
        streams = [stream for (stream,) in t.journal.execute("SELECT DISTINCT stream FROM links")]
        days_of = cache(files.days)
        for event in _ROWS:
            bitmaps: dict[Symbol, int] = defaultdict(int)
            for subject, bitmap in files.showing(event, streams).items():
                if not OTHER_PRODUCT.fullmatch(subject):
                    bitmaps[Symbol(subject).product] |= bitmap
            for symbol, bitmap in bitmaps.items():
                self._add(event, symbol, days_of(bitmap), is_correction=False)
        lists = files.showing("whole_list", [MARKET])
        self.lists = {kind: days_of(lists.get(kind, 0)) for kind in KINDS}
        for event, day, is_correction, terms in _facts(t, _SIGHTINGS, start):
            if event == "whole_list":
                self.lists[terms["kind"]] |= day_sets.only(day)
            for symbol in _products(terms):
                if not OTHER_PRODUCT.fullmatch(terms.get("symbol", "")):
                    self._add(event, symbol, day_sets.only(day), is_correction)

    def _add(self, event: str, symbol: Symbol, days: DaySet, is_correction: bool) -> None:
        self.seen[symbol] |= days
        if event in ("reported", "traded"):
            self.in_reports[symbol] |= days
        # A corrected row may have been moved to another day, of which it is not the report.
        if event == "reported" and not is_correction:
            self.reports[symbol.kind] |= days

    def sources(self, kind: Kind, stops_of: Any) -> Sources:
        def of_kind(days: dict[Symbol, DaySet]) -> dict[Symbol, DaySet]:
            return {symbol: on for symbol, on in days.items() if symbol.kind == kind}

        return Sources(self.reports[kind], self.lists[kind], of_kind(self.in_reports), of_kind(self.seen), stops_of)


def _stops(t: Tables) -> dict[Symbol, list[Stop]]:
    """Return each product's recorded halts, resumptions and ends, in order."""
    facts = [(event, day, terms) for event, day, _, terms in _facts(t, _WITH_STOPS, date.min)]
    first_named = _first_named(t, {terms["underlying"] for _, _, terms in facts if "underlying" in terms})
    found: dict[Symbol, list[Stop]] = defaultdict(list)
    for event, day, terms in facts:
        if "halted_from" in terms:
            stops = [Stop(date.fromisoformat(terms["halted_from"]), "halt"), Stop(day, "resume")]
        elif (what := _STOPS.get(terms.get("change", event))) and "moves_to" not in terms:
            stops = [Stop(day, what)]
        else:
            continue
        owned = (symbol for symbol, first in first_named[terms.get("underlying", "")].items() if first <= day)
        for symbol in _products(terms) or owned:
            found[symbol] += stops
    return {symbol: sorted(stops) for symbol, stops in found.items()}


def _first_named(t: Tables, codes: set[str]) -> dict[str, dict[Symbol, date]]:
    """Return, for each of the underlyings, the first day on which a source tied each product to it."""
    namings = [
        (row.streams[0], row.symbol, day_sets.first(days))
        for row, days in DailyRowReader(t.journal, t.position).row_days(codes)
    ]
    for _, day, _, terms in _facts(t, _NAMINGS, date.min):
        namings += [(terms["underlying"], symbol, day) for symbol in _products(terms) if "underlying" in terms]
    found: dict[str, dict[Symbol, date]] = defaultdict(dict)
    for code, symbol, day in namings:
        found[code][symbol] = min(day, found[code].get(symbol, day))
    return found

"""Reads from the journal what all the sources say of every product: on which days it was shown, halted or ended.

This is the input for deciding which daily reports are whole, and it needs no run of the engine.
"""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import cache
from typing import Any, Literal

from contract_lifecycle.domain.evidence.daily_files.whole_reports import Sources, Stop
from contract_lifecycle.domain.facts.stored.streams import DAILY_FILE_EVENTS, MARKET
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import LAST_DAY
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.domain.model.identifiers.other_products import RESERVED_SYMBOL
from contract_lifecycle.domain.model.identifiers.symbols import KINDS, Kind, Symbol
from contract_lifecycle.projections.common.projection import Tables, one_of
from contract_lifecycle.projections.journal import recorded_facts
from contract_lifecycle.projections.journal.daily_files.daily_row_reader import DailyRowReader
from contract_lifecycle.projections.journal.daily_files.files_of_period import FilesOfPeriod

_ROWS = ("reported", "traded", "in_list")
_NOTICES = ("notice", "chinese_notice")
# The facts that tie a product to its underlying. They and the rows of reports are all that show a product.
_NAMINGS = ("list", "in_list", "observed", "adjusted_terms", "final_settlement", *_NOTICES)
_SIGHTINGS = ("whole_list", "reported", "traded", *_NAMINGS)
_STOPS: dict[str, Literal["end", "halt", "resume"]] = {
    **dict.fromkeys(("delist", "merger", "share_swap", "merging", "stock_delisted"), "end"),
    **dict.fromkeys(("resume", "capital_reduction", "split"), "resume"),
    "halt": "halt",
}
_WITH_STOPS = (*_STOPS, "announcement", "chinese_notice")
# `EVENTS` are the kinds of fact that are read here. Only `ANNOUNCED_EVENTS` can be announced after their own date.
EVENTS = (*DAILY_FILE_EVENTS, *_SIGHTINGS, *_WITH_STOPS)
ANNOUNCED_EVENTS = (*_NAMINGS, *_WITH_STOPS)


def _facts(t: Tables, kinds: Sequence[str], start: date) -> Iterator[tuple[str, date, bool, dict[str, Any]]]:
    """Yield the kind, date and terms of each fact in force from `start` on, and whether it corrects another."""
    out_of_force = recorded_facts.out_of_force(t.journal, None, t.position)
    sql = f"""
        SELECT id, event, supersedes, terms FROM events
        WHERE {one_of("event", kinds)} AND date >= ? AND +position <= ?"""
    for id, event, corrects, text in t.journal.execute(sql, [*kinds, str(start), t.position]):
        terms = json.loads(text)
        if id not in out_of_force and t.is_announced(terms):
            yield event, date.fromisoformat(terms["date"]), bool(corrects), terms


def _products(terms: dict[str, Any]) -> list[Symbol]:
    symbols = [terms["symbol"]] if "symbol" in terms else [r["from_symbol"] for r in terms.get("renames", ())]
    return [Symbol(symbol).product for symbol in symbols]


class DaysShown:
    """The days from `start` on when each source showed each product."""

    def __init__(self, t: Tables, start: date) -> None:
        self.reports, self.lists = dict.fromkeys(KINDS, 0), dict.fromkeys(KINDS, 0)
        self.in_reports: dict[Symbol, DaySet] = defaultdict(int)
        self.seen: dict[Symbol, DaySet] = defaultdict(int)
        files = FilesOfPeriod(t.journal, t.position, start, t.announced_by or LAST_DAY)
        days_of = cache(files.days)
        for event in _ROWS:
            bitmaps: dict[Symbol, int] = defaultdict(int)
            for subject, bitmap in files.showing(event, None).items():
                if not RESERVED_SYMBOL.fullmatch(subject):
                    bitmaps[Symbol(subject).product] |= bitmap
            for symbol, bitmap in bitmaps.items():
                self._add(event, symbol, days_of(bitmap), is_correction=False)
        lists = files.showing("whole_list", [MARKET])
        self.lists = {kind: days_of(lists.get(kind, 0)) for kind in KINDS}
        for event, day, is_correction, terms in _facts(t, _SIGHTINGS, start):
            if event == "whole_list":
                self.lists[terms["kind"]] |= day_sets.only(day)
            for symbol in _products(terms):
                if not RESERVED_SYMBOL.fullmatch(terms.get("symbol", "")):
                    self._add(event, symbol, day_sets.only(day), is_correction)

    def _add(self, event: str, symbol: Symbol, days: DaySet, is_correction: bool) -> None:
        self.seen[symbol] |= days
        if event == "reported":
            self.in_reports[symbol] |= days
        # A corrected row may have been moved to another day, of which it is not the report.
        if event == "reported" and not is_correction:
            self.reports[symbol.kind] |= days

    def sources(self, kind: Kind, stops_of: Callable[[Symbol], Sequence[Stop]]) -> Sources:
        def of_kind(days: dict[Symbol, DaySet]) -> dict[Symbol, DaySet]:
            return {symbol: on for symbol, on in days.items() if symbol.kind == kind}

        return Sources(self.reports[kind], self.lists[kind], of_kind(self.in_reports), of_kind(self.seen), stops_of)


def stops(t: Tables) -> dict[Symbol, list[Stop]]:
    """Return each product's recorded halts, resumptions and ends, in order."""
    facts = [(event, day, terms) for event, day, _, terms in _facts(t, _WITH_STOPS, date.min)]
    first_named = _first_named(t, {terms["underlying"] for _, _, terms in facts if "underlying" in terms})
    found: dict[Symbol, list[Stop]] = defaultdict(list)
    for event, day, terms in facts:
        if "halted_from" in terms:
            own = [Stop(date.fromisoformat(terms["halted_from"]), "halt"), Stop(day, "resume")]
        elif (what := _STOPS.get(terms.get("change", event))) and "moves_to" not in terms:
            own = [Stop(day, what)]
        else:
            continue
        owned = (symbol for symbol, first in first_named[terms.get("underlying", "")].items() if first <= day)
        for symbol in _products(terms) or owned:
            found[symbol] += own
    return {symbol: sorted(own) for symbol, own in found.items()}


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

"""A row for each run of days on which an underlying may have had an action that the log lacks."""

from __future__ import annotations

import sqlite3
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from contract_lifecycle.domain.evidence.coverage import Claim, Uncovered, is_etf, uncovered
from contract_lifecycle.domain.model.underlyings import ExchangeHistory, UnderlyingDays
from contract_lifecycle.language.catalogue import english
from contract_lifecycle.language.messages import AND, COMMA, Message, joined, together
from contract_lifecycle.projections.answers.coverage import Missing
from contract_lifecycle.projections.coverage import claims, extents
from contract_lifecycle.projections.projection import Projection, Table, Tables, one_of
from contract_lifecycle.projections.stored_values import message_cells, stored_message

if TYPE_CHECKING:
    from contract_lifecycle.domain.outcome.family_outcome import Outcome


class _GapRow(NamedTuple):
    underlying: str
    first_day: str
    last_day: str
    missing: str
    exchanges: str
    words: str  # for SQL, which fills in its {start}
    evidence: str | None  # a message, where a source shows that an action happened
    cuts: int


_GAPS = Table("gaps", _GapRow, indexes=("underlying",))
_START = "{start}"  # in a gap's stored English, where the SQL view puts each series' own first day
_TABLES = {
    "ex_rights": Message("ex-rights and dividends"),
    "capital_reductions": Message("capital reductions"),
    "par_value_changes": Message("par value changes"),
    "etf_splits": Message("ETF splits"),
}


class Gap(NamedTuple):
    underlying: str
    start: date
    end: date
    missing: tuple[Missing, ...]
    exchanges: tuple[str, ...]
    evidence: str | None
    ends_series: bool = False  # the engine gave up every series at it


@lru_cache(maxsize=4096)
def _described(gap: Gap, start: date | str, end: date) -> Message:
    if gap.evidence:
        return stored_message(gap.evidence)
    days = (
        Message("from {start} on", start=start)
        if end == date.max
        else Message("from {start} to {end}", start=start, end=end)
    )
    days = Message("on {day}", day=end) if start == end else days
    lacks = tuple(_TABLES[kind] for kind in gap.missing)
    return Message(
        "no source covers {underlying} {days} for {actions}: run `backfill`, import those tables of {exchanges}, or "
        "add a `complete` row",
        underlying=gap.underlying,
        days=days,
        actions=joined(COMMA, lacks),
        exchanges=joined(AND, gap.exchanges),
    )


def _write(t: Tables, streams: Collection[str], outcome: Outcome) -> None:
    claims.write(t, streams)
    extents.write(t.db, streams, outcome.extents)
    missed = (
        _GapRow(m.underlying, str(m.start), str(m.end), m.what, "", *message_cells(m.message), m.ends_series)
        for m in outcome.unrecorded_actions
    )
    _GAPS.replace(t.db, "underlying", streams, [*_uncovered(t, streams), *missed])


def write_covered(t: Tables, family: Collection[str]) -> None:
    """From what is complete for its own underlyings."""
    claims.write(t, family)
    t.db.execute(f"DELETE FROM gaps WHERE {one_of('underlying', family)} AND evidence IS NULL", list(family))
    _GAPS.insert(t.db, _uncovered(t, family))


def write_shared(t: Tables) -> None:
    """From what is complete for a whole market."""
    claims.write_shared(t)
    t.db.execute("DELETE FROM gaps WHERE evidence IS NULL")
    _GAPS.insert(t.db, _uncovered(t, None))


@lru_cache(maxsize=64)
def _lacking(claimed: tuple[Claim, ...], etf: bool, venues: ExchangeHistory) -> tuple[Uncovered, ...]:
    """Most underlyings are alike."""
    return tuple(uncovered(claimed, etf, venues))


def _uncovered(t: Tables, codes: Collection[str] | None) -> Iterator[_GapRow]:
    shared = claims.of(t.db, claims.ANY_SOURCE)
    for extent in extents.of(t.db, codes):
        code = extent.underlying
        for start, end, actions, exchanges in _lacking(
            shared + claims.of(t.db, code), is_etf(code), extent.exchange_history
        ):
            words = english(_described(Gap(code, start, end, actions, exchanges, None), _START, end))
            yield _GapRow(code, str(start), str(end), " ".join(actions), " ".join(exchanges), words, None, False)


PROJECTION = Projection((claims.CLAIMS, extents.EXTENTS, _GAPS), write=_write)

# For a span `s`: the first day on which its series' life so far has a gap, or NULL if it never does.
INCOMPLETE_FROM = """
    CASE WHEN s.merged_from NOT NULL AND EXISTS (
        SELECT 1 FROM json_each(s.merged_from) leg JOIN gaps g ON g.underlying = json_extract(leg.value, '$[0]')
        WHERE g.last_day >= json_extract(leg.value, '$[1]') AND g.first_day <= json_extract(leg.value, '$[2]'))
    THEN s.since
    ELSE (SELECT min(g.first_day) FROM gaps g WHERE g.underlying = s.underlying AND g.last_day >= s.since) END"""
# For a span `s` on a day `d`: what `Gaps.so_far` gives.
SO_FAR = f"""(
    SELECT group_concat(words, '; ') FROM (
        SELECT replace(g.words, '{_START}', max(g.first_day, json_extract(leg.value, '$[1]'))) AS words
        FROM json_each(
            json_insert(coalesce(s.merged_from, '[]'), '$[#]', json_array(s.underlying, s.since, d.date))) leg
        JOIN gaps g ON g.underlying = json_extract(leg.value, '$[0]')
        WHERE g.last_day >= json_extract(leg.value, '$[1]') AND g.first_day <= json_extract(leg.value, '$[2]')
        ORDER BY leg.key, g.first_day, g.missing))"""


def unrecorded_on_a_known_day(db: sqlite3.Connection) -> list[tuple[str, date]]:
    rows = db.execute("SELECT underlying, first_day FROM gaps WHERE cuts AND first_day = last_day")
    return [(code, date.fromisoformat(day)) for code, day in rows]


class Gaps:
    """For one query. It reads each underlying's rows once."""

    def __init__(self, t: Tables) -> None:
        self._t = t
        self._read: dict[str, list[Gap]] = {}

    def within(self, leg: UnderlyingDays) -> list[Gap]:
        code, start, end = leg
        if code not in self._read:
            columns, day = "first_day, last_day, missing, exchanges, evidence, cuts", date.fromisoformat
            sql = f"SELECT {columns} FROM gaps WHERE underlying = ? ORDER BY 1, 3"
            self._read[code] = [
                Gap(code, day(a), day(b), tuple(missing.split()), tuple(on.split()), why, bool(cuts))
                for a, b, missing, on, why, cuts in self._t.db.execute(sql, [code])
            ]
        return [gap for gap in self._read[code] if gap.end >= start and gap.start <= end] if start <= end else []

    def over(self, legs: Sequence[UnderlyingDays]) -> Message | None:
        """What the days lack. None if they are complete."""
        return together(
            _described(g, max(g.start, leg.start), min(g.end, leg.end)) for leg in legs for g in self.within(leg)
        )

    def so_far(self, legs: Sequence[UnderlyingDays]) -> Message | None:
        """Like `over`, but each gap is told to its own end, so that the message holds for a run of days."""
        # The first day is given as text, as the SQL view gives it, so that both say the same of a gap of one day.
        return together(_described(g, str(max(g.start, leg.start)), g.end) for leg in legs for g in self.within(leg))

    def ending_series(self, legs: Sequence[UnderlyingDays]) -> list[Gap]:
        return [gap for leg in legs for gap in self.within(leg) if gap.ends_series]

    def evidence(self, gap: Gap) -> Message:
        return _described(gap, gap.start, gap.end)

"""The gaps table: a row for each run of days on which an underlying may have had an action that the log lacks.

A gap is either *uncovered*, where no source claims to hold every action, or has *evidence*, where a source shows that
an action happened. A *leg* is a run of one underlying's days that an answer relies on. A series that went through a
merger has a leg for each company.
"""

from __future__ import annotations

import sqlite3
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import cache, lru_cache
from typing import TYPE_CHECKING, NamedTuple

from contract_lifecycle.domain.evidence.coverage import Claim, Uncovered, is_etf, uncovered
from contract_lifecycle.domain.model.calendar import period_in_words
from contract_lifecycle.domain.model.underlyings import ExchangeHistory, UnderlyingDays
from contract_lifecycle.language.catalogue import english
from contract_lifecycle.language.messages import AND, COMMA, Message, joined, together
from contract_lifecycle.projections.answers.coverage import Missing
from contract_lifecycle.projections.common.projection import FamilyRows, Projection, Table, Tables, one_of
from contract_lifecycle.projections.common.stored_values import message_cells, stored_message
from contract_lifecycle.projections.coverage import claims, underlying_extents
from contract_lifecycle.projections.coverage.disputes import Disputes

if TYPE_CHECKING:
    from contract_lifecycle.domain.outcome.family_outcome import Outcome


class _GapRow(NamedTuple):
    underlying: str
    first_day: str
    last_day: str
    missing: str  # what the log lacks, with spaces between: kinds of action table, or the kind of unrecorded action
    exchanges: str  # the stock exchanges whose tables would cover the gap, with spaces between
    words: str  # the gap's description in English for the SQL view, which replaces its {start} with a day
    # A JSON message if a source shows that an action happened; None if the days are only uncovered.
    evidence: str | None
    cuts: int  # 1 if the engine cannot tell what became of any series across the gap


_GAPS = Table("gaps", _GapRow, indexes=("underlying",))
# The placeholder for a gap's first day in its stored English. The SQL view replaces it with the first day of the gap
# that matters to each series.
_START_PLACEHOLDER = "{start}"
_ACTION_TABLE_NAMES = {
    "ex_rights": Message("ex-rights and dividends"),
    "capital_reductions": Message("capital reductions"),
    "par_value_changes": Message("par value changes"),
    "etf_splits": Message("ETF splits"),
}
# What is said of a series that stops at an action which the log lacks.
UNTRACED = Message("unknown after an adjustment that is not recorded")


class Gap(NamedTuple):
    underlying: str
    start: date
    end: date
    missing: tuple[Missing, ...]
    exchanges: tuple[str, ...]
    evidence: str | None
    ends_series: bool = False  # whether the engine cannot tell what became of any series across the gap


@lru_cache(maxsize=4096)
def _described(gap: Gap, start: date | str, end: date) -> Message:
    """Return the message for a gap: the evidence of an unrecorded action, or else what the given days lack."""
    if gap.evidence:
        return stored_message(gap.evidence)
    actions, exchanges = _lacking(gap.missing, gap.exchanges)
    return Message(
        "no source covers {underlying} {days} for {actions}: run `backfill`, import those tables of {exchanges}, or "
        "add a `complete` row",
        underlying=gap.underlying,
        days=period_in_words(start, end),
        actions=actions,
        exchanges=exchanges,
    )


@cache  # A whole market's gaps have thousands of first days, and only a few kinds of table.
def _lacking(missing: tuple[Missing, ...], exchanges: tuple[str, ...]) -> tuple[Message, Message]:
    return joined(COMMA, (_ACTION_TABLE_NAMES[kind] for kind in missing)), joined(AND, exchanges)


def _family_rows(streams: Collection[str], outcome: Outcome, horizon: date) -> Iterator[FamilyRows]:
    """Yield the rows that come from the engine. `write_for_family` then adds the days that no source covers."""
    yield underlying_extents.family_rows(outcome.extents)
    unrecorded = (
        _GapRow(
            action.underlying,
            str(action.start),
            str(action.end),
            action.what,
            "",
            *message_cells(action.message),
            action.ends_series,
        )
        for action in outcome.unrecorded_actions
    )
    yield _GAPS.family_rows("underlying", unrecorded)


def write_for_family(t: Tables, family: Collection[str]) -> None:
    """Rewrite a family's claims and uncovered days, after a run of the engine or a new `complete` fact."""
    claims.write(t, family)
    t.db.execute(f"DELETE FROM gaps WHERE {one_of('underlying', family)} AND evidence IS NULL", list(family))
    _GAPS.insert(t.db, _uncovered_rows(t, family))


def write_shared(t: Tables) -> None:
    """Rewrite the whole market's claims, and with them the uncovered days of every underlying."""
    claims.write_shared(t)
    t.db.execute("DELETE FROM gaps WHERE evidence IS NULL")
    _GAPS.insert(t.db, _uncovered_rows(t, None))


@lru_cache(maxsize=64)
def _cached_uncovered(claimed: tuple[Claim, ...], etf: bool, venues: ExchangeHistory) -> tuple[Uncovered, ...]:
    """Return the runs of days that no source covers. This is cached, as most underlyings have the same sources."""
    return tuple(uncovered(claimed, etf, venues))


def _uncovered_rows(t: Tables, codes: Collection[str] | None) -> Iterator[_GapRow]:
    shared = claims.of(t.db, claims.ANY_SOURCE)
    for extent in underlying_extents.of(t.db, codes):
        code = extent.underlying
        for start, end, actions, exchanges in _cached_uncovered(
            shared + claims.of(t.db, code), is_etf(code), extent.exchange_history
        ):
            words = english(_described(Gap(code, start, end, actions, exchanges, None), _START_PLACEHOLDER, end))
            yield _GapRow(code, str(start), str(end), " ".join(actions), " ".join(exchanges), words, None, False)


PROJECTION = Projection((claims.CLAIMS, underlying_extents.EXTENTS, _GAPS), family_rows=_family_rows)

# SQL for the day from which a span `s` is incomplete, because its series relies on days that have a gap. NULL if the
# series never meets a gap. Each item of `merged_from` is [underlying, first day, last day].
INCOMPLETE_FROM = """
    CASE WHEN s.merged_from NOT NULL AND EXISTS (
        SELECT 1 FROM json_each(s.merged_from) leg JOIN gaps g ON g.underlying = json_extract(leg.value, '$[0]')
        WHERE g.last_day >= json_extract(leg.value, '$[1]') AND g.first_day <= json_extract(leg.value, '$[2]'))
    THEN s.since
    ELSE (SELECT min(g.first_day) FROM gaps g WHERE g.underlying = s.underlying AND g.last_day >= s.since) END"""
# SQL for the `gap` column of a span `s` on a day `d`: the English of the message that `Gaps.so_far` returns.
GAP_SO_FAR = f"""(
    SELECT group_concat(words, '; ') FROM (
        SELECT replace(g.words, '{_START_PLACEHOLDER}', max(g.first_day, json_extract(leg.value, '$[1]'))) AS words
        FROM json_each(
            json_insert(coalesce(s.merged_from, '[]'), '$[#]', json_array(s.underlying, s.since, d.date))) leg
        JOIN gaps g ON g.underlying = json_extract(leg.value, '$[0]')
        WHERE g.last_day >= json_extract(leg.value, '$[1]') AND g.first_day <= json_extract(leg.value, '$[2]')
        ORDER BY leg.key, g.first_day, g.missing))"""


def unrecorded_on_a_known_day(db: sqlite3.Connection) -> list[tuple[str, date]]:
    """Return the underlying and day of each unrecorded action that has an exact day and made its series unknown."""
    rows = db.execute("SELECT underlying, first_day FROM gaps WHERE cuts AND first_day = last_day")
    return [(code, date.fromisoformat(day)) for code, day in rows]


def with_untraced_series(db: sqlite3.Connection, start: date, end: date) -> set[str]:
    """Return the underlyings with a gap in those days across which the engine cannot tell what became of any series."""
    sql = "SELECT underlying FROM gaps WHERE cuts AND last_day >= ? AND first_day <= ?"
    return {code for (code,) in db.execute(sql, [str(start), str(end)])}


class Gaps:
    """A reader of the gaps table for the length of one query. It reads each underlying's rows only once."""

    def __init__(self, t: Tables, uncovered: Mapping[str, Iterable[Uncovered]] | None = None) -> None:
        """`uncovered` gives each underlying's days that no source covers, for a table that has only the other gaps."""
        self._t, self._uncovered = t, uncovered or {}
        self.disputes = Disputes(t)  # An answer that asks for its gaps asks for its disputes too.
        self._by_underlying: dict[str, list[Gap]] = {}
        self._first_days: dict[str, set[date]] = {}

    def _of(self, code: str) -> list[Gap]:
        if code not in self._by_underlying:
            sql = "SELECT first_day, last_day, missing, exchanges, evidence, cuts FROM gaps WHERE underlying = ?"
            parse = date.fromisoformat
            found = [
                Gap(code, parse(start), parse(end), tuple(missing.split()), tuple(venues.split()), evidence, bool(cuts))
                for start, end, missing, venues, evidence, cuts in self._t.db.execute(sql, [code])
            ]
            found += (Gap(code, *days, None) for days in self._uncovered.get(code, ()))
            self._by_underlying[code] = sorted(found, key=lambda gap: (gap.start, gap.missing))
        return self._by_underlying[code]

    def within(self, leg: UnderlyingDays) -> list[Gap]:
        """Return the gaps that overlap a run of one underlying's days."""
        code, start, end = leg
        return [gap for gap in self._of(code) if gap.end >= start and gap.start <= end] if start <= end else []

    def first_days(self, code: str) -> set[date]:
        """Return each day on which a gap or a dispute of the underlying begins."""
        if code not in self._first_days:
            self._first_days[code] = {gap.start for gap in self._of(code)} | self.disputes.first_days(code)
        return self._first_days[code]

    def over(self, legs: Sequence[UnderlyingDays]) -> Message | None:
        """Return a message that describes the gaps within the given days, or None if the days have no gap."""
        return together(
            _described(g, max(g.start, leg.start), min(g.end, leg.end)) for leg in legs for g in self.within(leg)
        )

    def so_far(self, legs: Sequence[UnderlyingDays]) -> Message | None:
        """Return a message that describes the gaps that overlap the given days, or None if there are none.

        Unlike `over`, this describes each gap up to its own end, so that the message stays the same from day to day.
        """
        # The gap's first day is passed as text, so that a gap of one day reads "from X to X" and not "on X". The SQL
        # view words it that way, and the two must agree.
        return together(_described(g, str(max(g.start, leg.start)), g.end) for leg in legs for g in self.within(leg))

    def ending_series(self, legs: Sequence[UnderlyingDays]) -> list[Gap]:
        """Return the gaps in the given days across which the engine cannot tell what became of any series."""
        return [gap for leg in legs for gap in self.within(leg) if gap.ends_series]

    def evidence(self, gap: Gap) -> Message:
        """Return the message that describes a whole gap, such as the evidence of an unrecorded action."""
        return _described(gap, gap.start, gap.end)

"""The warnings shown with an answer that is incomplete or disputed, by commands and the audit page alike."""

from collections.abc import Collection, Sequence
from datetime import date

from contract_lifecycle.domain.model.calendar import period_in_words
from contract_lifecycle.language.messages import Message, together
from contract_lifecycle.projections.answers.contracts import Certainty
from contract_lifecycle.projections.answers.coverage import Coverage, Freshness
from contract_lifecycle.projections.coverage.doubtful_rows import DoubtfulRows
from contract_lifecycle.queries.common.declaration import Remarks
from contract_lifecycle.queries.common.source_coverage import get_freshness, list_coverage
from contract_lifecycle.replay.store_view import StoreView


def in_doubt(rows: Sequence[Certainty[Message]]) -> Message | None:
    """Return a warning of the rows that are incomplete or disputed, or None if there is none."""
    return _of_doubtful_rows(DoubtfulRows(rows))


def _of_doubtful_rows(doubts: DoubtfulRows) -> Message | None:
    return together((_incomplete(doubts), _of_disputes(doubts.disputes)))


def disputed(rows: Sequence[Certainty[Message] | Coverage[Message]]) -> Message | None:
    """Return a warning that quotes the first dispute of any row and counts the others, or None if there is none."""
    return _of_disputes(dict.fromkeys(row.disputed for row in rows if row.disputed))


def _of_disputes(disputes: Collection[Message]) -> Message | None:
    """Return a warning that quotes the first of the distinct disputes and counts the others."""
    if not disputes:
        return None
    first, *others = disputes
    more = Message(", and {count:,} more that `lifecycle check` lists", count=len(others)) if others else ""
    return Message("a figure is disputed in {dispute}{more}", dispute=first, more=more)


def _incomplete(doubts: DoubtfulRows) -> Message | None:
    """Return a warning that counts the incomplete rows and quotes the first one's gap, or None if all are complete."""
    if not doubts.incomplete:
        return None
    gap, *others = doubts.gaps
    if doubts.rows == 1:
        return Message("this answer is incomplete: {gap}", gap=gap)
    first = Message("for one, {gap}", gap=gap) if others else gap
    return Message(
        "{count:,} of {rows:,} rows are incomplete: {gap}", count=doubts.incomplete, rows=doubts.rows, gap=first
    )


def outside_the_sources(freshness: Freshness, start: date | None, end: date | None) -> Message | None:
    """Return a warning if the period starts before the sources begin or ends after they end, and otherwise None."""
    return together(
        (
            Message("the sources begin on {day}", day=freshness.start)
            if start and freshness.start and start < freshness.start
            else None,
            Message("the sources end on {day}", day=freshness.end)
            if end and freshness.end and end > freshness.end
            else None,
        )
    )


def uncovered(
    periods: Sequence[Coverage[Message]], freshness: Freshness, start: date | None, end: date | None
) -> Message | None:
    """Return a warning of why the sources may have missed an action between `start` and `end`.

    Return None if the sources cover all those days and agree on them, so that the absence of an action can be trusted.
    """
    if freshness.start is None:
        return Message("no source of any contract is loaded")
    gap_periods = [period for period in periods if not period.complete]
    codes = {period.underlying for period in gap_periods}
    gap = None
    if len(gap_periods) == 1:
        gap = gap_periods[0].gap
    elif gap_periods:
        days = period_in_words(min(p.start for p in gap_periods), max(p.end for p in gap_periods))
        whose = min(codes) if len(codes) == 1 else Message("{count:,} underlyings", count=len(codes))
        gap = Message(
            "the sources are incomplete for {whose} {days}, as `lifecycle coverage` shows", whose=whose, days=days
        )
    return together(
        (
            outside_the_sources(freshness, start or end, end or max((period.end for period in periods), default=None)),
            gap,
            disputed(periods),
        )
    )


def of_days(view: StoreView, name: str | None, start: date | None, end: date | None) -> Message | None:
    """Return the coverage warning for an answer about a period, or None if the sources cover the whole period."""
    periods = list_coverage(view, name, start, end, with_shared_sources=False)
    return uncovered(periods, get_freshness(view, name), start, end)


def remarks_on_rows(
    view: StoreView, rows: Sequence[Certainty[Message]], name: str | None, until: date | None
) -> Remarks:
    """Return the completeness and any warning for an answer whose rows each say whether they are complete.

    `until` is the last day that was asked about.
    """
    return remarks_on_doubts(view, DoubtfulRows(rows), name, until)


def remarks_on_doubts(view: StoreView, doubts: DoubtfulRows, name: str | None, until: date | None) -> Remarks:
    """Return what `remarks_on_rows` does, for rows that have already been counted."""
    if warning := _of_doubtful_rows(doubts):
        warning = together((warning, outside_the_sources(get_freshness(view, name), None, until)))
    return Remarks(is_complete=warning is None, warning=warning)


def remarks_on_a_list(gap: Message | None, has_rows: bool = True, nothing_happened: Message | None = None) -> Remarks:
    """Return the notes and any warning for an answer that lists what happened in a period.

    `gap` says what the sources lack for that period. An empty list gets the note `nothing_happened` only if there is no
    gap, since otherwise something may have been missed.
    """
    if gap is None:
        return Remarks(is_complete=True, absence=None if has_rows else nothing_happened)
    if has_rows:
        return Remarks(is_complete=False, warning=Message("this answer may be incomplete: {why}", why=gap))
    return Remarks(is_complete=False, warning=Message("it is not known whether anything changed: {why}", why=gap))

"""What is said beside an answer that the sources do not wholly cover, in the terminal and on the page alike."""

from collections.abc import Sequence
from datetime import date

from contract_lifecycle.language.messages import Message, together
from contract_lifecycle.projections.answers.contracts import Certainty
from contract_lifecycle.projections.answers.coverage import Coverage, Freshness
from contract_lifecycle.queries.common.declaration import Remarks
from contract_lifecycle.queries.common.source_coverage import get_freshness, list_coverage
from contract_lifecycle.replay.store_view import StoreView


def incomplete(rows: Sequence[Certainty[Message]]) -> Message | None:
    """One gap stands for the rest, however many rows there are."""
    gaps = [row.gap for row in rows if not row.complete]
    if not gaps:
        return None
    if len(rows) == 1:
        return Message("this answer is incomplete: {gap}", gap=gaps[0])
    first = gaps[0] if len(set(gaps)) == 1 else Message("for one, {gap}", gap=gaps[0])
    return Message("{count:,} of {rows:,} rows are incomplete: {gap}", count=len(gaps), rows=len(rows), gap=first)


def outside_the_sources(fresh: Freshness, start: date | None, end: date | None) -> Message | None:
    """Where the days run past the sources."""
    return together(
        (
            Message("the sources begin on {day}", day=fresh.start)
            if start and fresh.start and start < fresh.start
            else None,
            Message("the sources end on {day}", day=fresh.end) if end and fresh.end and end > fresh.end else None,
        )
    )


def uncovered(
    periods: Sequence[Coverage[Message]], fresh: Freshness, start: date | None, end: date | None
) -> Message | None:
    """Why something may have happened on the days that no answer shows. None where silence can be trusted."""
    if fresh.start is None:
        return Message("no source of any contract is loaded")
    lacking = [period for period in periods if not period.complete]
    codes = {period.underlying for period in lacking}
    gap = None
    if len(lacking) == 1:
        gap = lacking[0].gap
    elif lacking:
        first, last = min(period.start for period in lacking), max(period.end for period in lacking)
        days = (
            Message("on {day}", day=first) if first == last else Message("from {start} to {end}", start=first, end=last)
        )
        whose = min(codes) if len(codes) == 1 else Message("{count:,} underlyings", count=len(codes))
        gap = Message(
            "the sources are incomplete for {whose} {days}, as `lifecycle coverage` shows", whose=whose, days=days
        )
    return together(
        (outside_the_sources(fresh, start or end, end or max((period.end for period in periods), default=None)), gap)
    )


def of_days(view: StoreView, name: str | None, start: date | None, end: date | None) -> Message | None:
    """The warning for an answer about a period. None if the sources cover all of it."""
    return uncovered(list_coverage(view, name, start, end), get_freshness(view, name), start, end)


def remarks_on_rows(
    view: StoreView, rows: Sequence[Certainty[Message]], name: str | None, until: date | None
) -> Remarks:
    """For rows that each say whether they are complete. `until` is the last day that was asked about."""
    warning = incomplete(rows)
    if warning:
        warning = together((warning, outside_the_sources(get_freshness(view, name), None, until)))
    return Remarks(is_complete=warning is None, warning=warning)


def remarks_on_a_list(gap: Message | None, has_rows: bool = True, nothing_happened: Message | None = None) -> Remarks:
    """For a list of what happened, whose days lack `gap`. It says that nothing happened only where that is known."""
    if gap is None:
        return Remarks([nothing_happened] if nothing_happened and not has_rows else [], is_complete=True)
    if has_rows:
        return Remarks(is_complete=False, warning=Message("this answer may be incomplete: {why}", why=gap))
    return Remarks(is_complete=False, warning=Message("it is not known whether anything changed: {why}", why=gap))

"""What is said beside an answer that the sources do not wholly cover, in the terminal and on the page alike."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from contract_lifecycle.domain.model.calendar import TAIPEI
from contract_lifecycle.language.messages import Message, as_message, together
from contract_lifecycle.projections.answers.contracts import Certainty
from contract_lifecycle.projections.answers.coverage import Coverage, Freshness, Problem
from contract_lifecycle.projections.problems import TOPICS

_TO_DO = {
    "missed_action": Message("do_missed_action"),
    "repeated_action": Message("do_repeated_action"),
    "product_gone": Message("do_product_gone"),
    "symbol_in_doubt": Message("do_symbol_in_doubt"),
    "product_unlisted": Message("do_product_unlisted"),
    "unknown_deliverable": Message("do_unknown_deliverable"),
    "sources_differ": Message("do_sources_differ"),
    "months_differ": Message("do_months_differ"),
    "unknown_rights": Message("do_unknown_rights"),
    "cannot_apply": Message("do_cannot_apply"),
}


def incomplete(rows: Sequence[Certainty]) -> Message | None:
    """One gap stands for the rest, however many rows there are."""
    gaps = [row.gap for row in rows if not row.complete]
    if not gaps:
        return None
    if len(rows) == 1:
        return Message("answer_incomplete", gap=gaps[0])
    first = gaps[0] if len(set(gaps)) == 1 else Message("for_one", gap=gaps[0])
    return Message("rows_incomplete", count=len(gaps), rows=len(rows), gap=first)


def edges(fresh: Freshness, start: date | None, end: date | None) -> Message | None:
    """Where the days run past the sources."""
    return together(
        (
            Message("sources_begin", day=fresh.start) if start and fresh.start and start < fresh.start else None,
            Message("sources_end", day=fresh.end) if end and fresh.end and end > fresh.end else None,
        )
    )


def uncovered(periods: Sequence[Coverage], fresh: Freshness, start: date | None, end: date | None) -> Message | None:
    """Why something may have happened on the days that no answer shows. None where silence can be trusted."""
    if fresh.start is None:
        return Message("no_sources")
    lacking = [period for period in periods if not period.complete]
    codes = {period.underlying for period in lacking}
    gap = None
    if len(lacking) == 1:
        gap = as_message(lacking[0].gap)
    elif lacking:
        first, last = min(period.start for period in lacking), max(period.end for period in lacking)
        days = Message("on_the_day", day=first) if first == last else Message("from_day_to", start=first, end=last)
        whose = min(codes) if len(codes) == 1 else Message("underlyings", count=len(codes))
        gap = Message("periods_incomplete", whose=whose, days=days)
    return together((edges(fresh, start or end, end or max((period.end for period in periods), default=None)), gap))


def freshness(fresh: Freshness, today: date) -> Message:
    if fresh.end is None:
        return Message("no_sources")
    ends = Message("sources_end", day=fresh.end)
    if (today - fresh.end).days > 1:
        ends = Message("days_ago", what=ends, days=(today - fresh.end).days)
    if fresh.complete_until is None:
        return Message("together", parts=(ends, Message("never_complete")))
    reach = Message("complete_until", day=fresh.complete_until)
    if fresh.behind:
        reach = Message("some_behind", what=reach, count=fresh.behind, underlyings=fresh.underlyings)
    return Message("together", parts=(ends, reach))


def last_recorded(fresh: Freshness, today: date) -> Message:
    """With when the store last took anything, which shows a daily job that has stopped."""
    reach = freshness(fresh, today)
    if fresh.recorded_at is None:
        return reach
    return Message("last_recorded", what=reach, at=f"{fresh.recorded_at.astimezone(TAIPEI):%Y-%m-%d %H:%M}")


def to_do(problems: Sequence[Problem]) -> list[tuple[Message, list[Problem]]]:
    """The problems by what mends them, the most serious first, and within each the latest first."""
    by_topic = defaultdict(list)
    for problem in reversed(problems):
        by_topic[problem.topic].append(problem)
    return [(_TO_DO[topic], by_topic[topic]) for topic in TOPICS if topic in by_topic]

"""The day on which each series was listed, where that is known. A series' id has only the day it was first seen."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date

from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.outcome.causes import FIRST_SEEN
from contract_lifecycle.domain.outcome.family_outcome import Outcome, SeriesDays
from contract_lifecycle.domain.outcome.problems import Finding
from contract_lifecycle.domain.outcome.spans import History, Span, histories, spans


def dated_spans(outcome: Outcome) -> Iterator[tuple[Span, date | None]]:
    """Return every span of a family, each with the day on which its series was listed, or None if that is unknown."""
    by_series = histories(outcome.envelopes)
    every_span = [span for history in by_series.values() for span in spans(history)]
    days = _known_days(by_series, every_span, outcome.problems)
    return ((span, days.get(span.series.series_id)) for span in every_span)


def series_needed(series_days: Mapping[str, SeriesDays], start: date, end: date) -> list[str]:
    """Return the ids of the series whose events are enough for `dated_spans` to be right from `start` through `end`.

    Those are the series that are live then, and any that were live as one of them was listed, or on the day before.
    """
    listed = [days.first for days in series_days.values() if days.first <= end and days.last >= start]
    since = min(listed) - DAY if listed else date.max
    return [id for id, days in series_days.items() if days.first <= end and days.last >= since]


def _known_days(
    by_series: Mapping[str, History], every_span: Iterable[Span], problems: Sequence[Finding]
) -> dict[str, date]:
    """Return the listing day by series id, leaving out each series that may have been listed before it appeared.

    That is a series which a source first shows, and one which appears while its product's state is unknown or as that
    doubt ends: the rename or the resumption that listed it may have come on any of those days.
    """
    doubts: dict[str, set[tuple[date, date]]] = defaultdict(set)  # runs of unknown days, by symbol
    for span in every_span:
        if span.series.status == "unknown":
            doubts[span.series.symbol].add((span.valid_from, span.valid_to))
    for problem in problems:
        if problem.message.kind == "resumption_undated":
            doubts[str(problem.message.figures["symbol"])].add((problem.day - DAY, problem.day - DAY))
    found = {}
    for series_id, history in by_series.items():
        event, entry, provenance = history[0]
        day, cause, runs = event.date, provenance[0].cause, doubts.get(entry.symbol)
        is_in_doubt = runs and any(start <= day and day - DAY <= end for start, end in runs)
        if event.type == "listed" and cause and cause.what != FIRST_SEEN and not is_in_doubt:
            found[series_id] = day
    return found

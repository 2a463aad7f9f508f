"""The lifecycle events of a finished pass. The entries of one underlying, day and rank are one event."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date
from functools import cache, lru_cache, partial
from itertools import starmap

from contract_lifecycle.domain.engine.causes import Causes
from contract_lifecycle.domain.engine.series_entries import Entry, entries_of
from contract_lifecycle.domain.lifecycle import TYPE_OF, AdjustedEntry, event_id
from contract_lifecycle.domain.model.rule_citations import Rule
from contract_lifecycle.domain.model.symbols import becomes, rank_of
from contract_lifecycle.domain.outcome.causes import Cause
from contract_lifecycle.domain.outcome.provenance import Envelope, Summary
from contract_lifecycle.domain.state.contracts import Series
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import Message, Wording, together

_Moves = tuple[tuple[str, str], ...]  # each old symbol, with its new one
_Words = tuple[Summary, str, tuple[str, ...]]  # an event's summary, with its `what` and `rules` in words


def envelopes_of(state: EngineState, every_series: Iterable[Series], say: Wording) -> list[Envelope]:
    """By date and order."""
    causes = Causes()
    events: dict[tuple[date, int, str], list[Entry]] = defaultdict(list)
    for series in every_series:
        for entry in entries_of(state, causes, series):
            events[entry.day, entry.order, entry.stream].append(entry)
    words = cache(partial(_words, say))  # the rolls of many years have the same causes
    return [_envelope(events[key], words) for key in sorted(events)]


def _envelope(entries: list[Entry], words: Callable[[tuple[Cause, ...], _Moves], _Words]) -> Envelope:
    first, causes, moves = entries[0], {}, {}
    if len(entries) > 1:
        entries.sort(key=_futures_first)
    series, provenance = [], []
    for entry in entries:
        series.append(entry.series)
        provenance.append(entry.provenance)
        causes[entry.cause] = True
        if isinstance(entry.series, AdjustedEntry):
            moves[entry.series.from_symbol, entry.series.symbol] = True
    summary, what, rules = words(tuple(causes), tuple(moves))
    underlying, day, order = first.stream, first.day, int(first.order)
    id = event_id(underlying, day, order, TYPE_OF[first.event], series)
    event = first.event(id, underlying, day, order, tuple(series), what, rules, summary.event_ids)
    return Envelope(event, summary, provenance)


def _futures_first(entry: Entry) -> tuple[object, ...]:
    """As `contracts` lists them: by prefix and kind, and the standard symbol before the adjusted ones."""
    series = entry.series
    return series.symbol[:2], series.kind, rank_of(series.symbol), series.month, series.series_id


def _words(say: Wording, causes: tuple[Cause, ...], moves: _Moves) -> _Words:
    what = together(dict.fromkeys(cause.what for cause in causes))
    assert what
    if moves:
        what = Message("action_and_move", action=what, move=Message("changes", parts=tuple(starmap(becomes, moves))))
    rules = tuple(dict.fromkeys(rule for cause in causes for rule in cause.rules))
    event_ids = tuple(dict.fromkeys(record.id for cause in causes for record in cause.records))
    return Summary(what, rules, event_ids), say(what), _cited(say, rules)


@lru_cache(maxsize=256)
def _cited(say: Wording, rules: tuple[Rule, ...]) -> tuple[str, ...]:
    return tuple(say(rule.cited()) for rule in rules)

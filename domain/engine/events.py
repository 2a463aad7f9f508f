"""The lifecycle events of a finished pass. The entries of one underlying, day and rank are one event."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date
from functools import cache, lru_cache
from itertools import starmap

from contract_lifecycle.domain.engine.causes import Causes
from contract_lifecycle.domain.engine.series_entries import Entry, entries_of
from contract_lifecycle.domain.lifecycle import TYPE_OF, AdjustedEntry, event_id
from contract_lifecycle.domain.model.rule_citations import Rule
from contract_lifecycle.domain.model.symbols import Symbol, becomes
from contract_lifecycle.domain.outcome.causes import Cause
from contract_lifecycle.domain.outcome.provenance import Envelope
from contract_lifecycle.domain.state.contracts import Series
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import COMMA_OF_CLAUSES, Message, joined, together

_Moves = tuple[tuple[str, str], ...]  # each old symbol, with its new one
_Description = tuple[Message, tuple[Message, ...], tuple[str, ...]]  # an event's `what`, `rules` and `event_ids`


def envelopes_of(state: EngineState, every_series: Iterable[Series]) -> list[Envelope]:
    """By date and order."""
    causes = Causes()
    events: dict[tuple[date, int, str], list[Entry]] = defaultdict(list)
    for series in every_series:
        for entry in entries_of(state, causes, series):
            events[entry.day, entry.order, entry.stream].append(entry)
    describe = cache(_description)  # the rolls of many years have the same causes
    return [_envelope(events[key], describe) for key in sorted(events)]


def _envelope(entries: list[Entry], describe: Callable[[tuple[Cause, ...], _Moves], _Description]) -> Envelope:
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
    what, rules, event_ids = describe(tuple(causes), tuple(moves))
    underlying, day, order = first.stream, first.day, int(first.order)
    id = event_id(underlying, day, order, TYPE_OF[first.event], series)
    event = first.event(id, underlying, day, order, tuple(series), what, rules, event_ids)
    return Envelope(event, provenance)


def _futures_first(entry: Entry) -> tuple[object, ...]:
    """As `contracts` lists them: by prefix and kind, and the standard symbol before the adjusted ones."""
    series, symbol = entry.series, Symbol(entry.series.symbol)
    return symbol.prefix, series.kind, symbol.rank, series.month, series.series_id


def _description(causes: tuple[Cause, ...], moves: _Moves) -> _Description:
    what = together(dict.fromkeys(cause.what for cause in causes))
    assert what
    if moves:
        what = Message("{action}: {move}", action=what, move=joined(COMMA_OF_CLAUSES, starmap(becomes, moves)))
    rules = tuple(dict.fromkeys(rule for cause in causes for rule in cause.rules))
    event_ids = tuple(dict.fromkeys(record.id for cause in causes for record in cause.records))
    return what, _cited(rules), event_ids


@lru_cache(maxsize=256)
def _cited(rules: tuple[Rule, ...]) -> tuple[Message, ...]:
    return tuple(rule.cited() for rule in rules)

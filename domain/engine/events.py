"""Groups the series' entries into lifecycle events, once the engine's pass has ended.

An *entry* is one series' part in an event. Entries with the same underlying, day and order within the day make one
event. An *envelope* is an event together with the provenance of each of its entries.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date
from functools import cache, lru_cache
from itertools import chain, starmap

from contract_lifecycle.domain.engine.causes import Causes
from contract_lifecycle.domain.engine.quick_constructors import quick_constructor
from contract_lifecycle.domain.engine.series_entries import Entry, entries_of
from contract_lifecycle.domain.lifecycle import TYPE_OF, AdjustedEntry, event_id
from contract_lifecycle.domain.model.identifiers.symbols import Kind, Symbol, becomes
from contract_lifecycle.domain.model.rule_citations import Rule
from contract_lifecycle.domain.outcome.causes import Cause
from contract_lifecycle.domain.outcome.provenance import Envelope
from contract_lifecycle.domain.state.contracts import Series
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import COMMA_OF_CLAUSES, Message, joined, together

# Pairs of a symbol before an adjustment and after it.
_SymbolChanges = tuple[tuple[str, str], ...]
# A lifecycle event's `what`, `rules` and `event_ids`.
_Description = tuple[Message, tuple[Message, ...], tuple[str, ...]]
_CONSTRUCTORS = {event_class: quick_constructor(event_class) for event_class in TYPE_OF}


def envelopes_of(state: EngineState, every_series: Iterable[Series]) -> list[Envelope]:
    """Return the lifecycle events of all the series, with their provenance, sorted by date and order in the day."""
    causes = Causes()
    events: dict[tuple[date, int, str], list[Entry]] = defaultdict(list)
    for series in every_series:
        for entry in entries_of(state, causes, series):
            events[entry.day, entry.order, entry.stream].append(entry)
    # Events' descriptions are cached, because the monthly rolls of many years have the same causes.
    describe = cache(_description)
    return [_envelope(events[key], describe) for key in sorted(events)]


def _envelope(entries: list[Entry], describe: Callable[[tuple[Cause, ...], _SymbolChanges], _Description]) -> Envelope:
    first, causes, symbol_changes = entries[0], {}, {}
    if len(entries) > 1:
        entries.sort(key=_futures_first)
    series, provenance = [], []
    for entry in entries:
        series.append(entry.series)
        provenance.append(entry.provenance)
        causes[entry.cause] = True
        if isinstance(entry.series, AdjustedEntry):
            symbol_changes[entry.series.from_symbol, entry.series.symbol] = True
    what, rules, event_ids = describe(tuple(causes), tuple(symbol_changes))
    underlying, day, order = first.stream, first.day, int(first.order)
    id = event_id(underlying, day, order, TYPE_OF[first.event], series)
    event = _CONSTRUCTORS[first.event](id, underlying, day, order, tuple(series), what, rules, event_ids)
    return Envelope(event, provenance)


def _futures_first(entry: Entry) -> tuple[object, ...]:
    """Return a key that sorts entries as the `contracts` command does.

    The order is by prefix, then futures before options, then the standard symbol before the adjusted ones.
    """
    series = entry.series
    return _order_of_symbol(series.symbol), series.month, series.series_id


@lru_cache(maxsize=1024)
def _order_of_symbol(text: str) -> tuple[str, Kind, int]:
    symbol = Symbol(text)
    return symbol.prefix, symbol.kind, symbol.rank


def _description(causes: tuple[Cause, ...], symbol_changes: _SymbolChanges) -> _Description:
    what = together(dict.fromkeys(cause.what for cause in causes))
    assert what
    if symbol_changes:
        what = Message("{action}: {move}", action=what, move=joined(COMMA_OF_CLAUSES, starmap(becomes, symbol_changes)))
    event_ids = tuple({record.id: True for cause in causes for record in cause.records})
    return what, _cited(*[cause.rules for cause in causes]), event_ids


@lru_cache(maxsize=256)
def _cited(*of_each_cause: tuple[Rule, ...]) -> tuple[Message, ...]:
    return tuple(rule.cited() for rule in dict.fromkeys(chain(*of_each_cause)))

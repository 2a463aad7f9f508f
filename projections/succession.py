"""The succession graph: which use of a symbol became which, across mergers.

A node is one *use* of a symbol. An adjusted symbol's use begins when series are renamed to it. A standard symbol's
months come and go, so its use lasts from one rename to the next. An edge is a rename: it leads from the use that the
series had the day before to the use that they have on the day.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from operator import attrgetter
from typing import TYPE_CHECKING, NamedTuple

from contract_lifecycle.domain.lifecycle import Adjusted, Expired, Gone, Listed, Restated, SeriesEntry
from contract_lifecycle.domain.model.identifiers.symbols import Symbol
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.adjustments import cause_in, merged_with
from contract_lifecycle.projections.answers.adjustments import Edge, Node, Succession
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import FamilyRows, Projection, Table, Tables, one_of
from contract_lifecycle.projections.common.stored_values import (
    common_rights_cell,
    day_text,
    deliverable,
    deliverable_cells,
    message_cells,
    rights,
    stored_message,
)
from contract_lifecycle.projections.contracts import underlyings_of

if TYPE_CHECKING:
    from contract_lifecycle.domain.outcome.family_outcome import Outcome
    from contract_lifecycle.domain.outcome.provenance import Envelope


class _NodeRow(NamedTuple):
    """One use of a symbol, with the deliverable that its contracts had when the use began."""

    id: str
    underlying: str
    symbol: str
    since: str
    shares: str | None
    cash: str | None
    rights: str | None
    also: str | None


class _EdgeRow(NamedTuple):
    date: str
    underlying: str  # the underlying after the rename, which for a merger is the successor
    from_node: str
    to_node: str
    months: str
    message: str
    rights: str | None


@dataclass(slots=True)
class _Arrival:
    """A series that took a symbol by a listing or a rename, as the series stood at the end of that day."""

    series: SeriesEntry
    why: Message | None  # the action that renamed the series; None if the series was newly listed


_NODES = Table("succession_nodes", _NodeRow, indexes=("underlying",))
_EDGES = Table("succession_edges", _EdgeRow, indexes=("underlying",))
_VIEW = """
    SELECT date, underlying, from_symbol, to_underlying, to_symbol, months, shares, cash, what, also, rights
    FROM adjustments WHERE from_symbol != to_symbol"""


def _family_rows(streams: Collection[str], outcome: Outcome, horizon: date) -> Iterator[FamilyRows]:
    # A use of a symbol is keyed by underlying and symbol, and then by its first day if the symbol is adjusted, or by
    # the count of earlier renames if the symbol is standard.
    nodes: dict[tuple[str, str, date | int], _NodeRow] = {}
    current_node: dict[str, _NodeRow] = {}  # the node that each series is in so far, by series id
    renames: Counter[tuple[str, str]] = Counter()  # how many series have left each underlying's symbol so far
    moves: dict[tuple[date, _NodeRow, _NodeRow], list[_Arrival]] = defaultdict(list)
    without_expiries = [envelope for envelope in outcome.envelopes if not isinstance(envelope.event, Expired)]
    for day, group in groupby(without_expiries, attrgetter("event.date")):
        arrivals = _arrivals(group, renames)
        for arrival in arrivals:
            series = arrival.series
            code, symbol = series.underlying, series.symbol
            use = code, symbol, day if Symbol(symbol).is_adjusted else renames.get((code, symbol), 0)
            node = nodes.get(use) or nodes.setdefault(use, _node_row(day, series, arrivals))
            if series.series_id in current_node:
                moves[day, current_node[series.series_id], node].append(arrival)
            current_node[series.series_id] = node
    yield _NODES.family_rows("underlying", nodes.values())
    yield _EDGES.family_rows("underlying", [_edge_row(*move, arrivals) for move, arrivals in moves.items()])


def _arrivals(envelopes: Iterable[Envelope], renames: Counter[tuple[str, str]]) -> list[_Arrival]:
    """Return the series that took a symbol in one day's events, by series id. Count the day's renames in `renames`."""
    found: dict[str, _Arrival] = {}
    for event, provenance in envelopes:
        if isinstance(event, Adjusted):
            for adjusted, series_provenance in zip(event.series, provenance, strict=True):
                if adjusted.symbol != adjusted.from_symbol:
                    renames[event.underlying, adjusted.from_symbol] += 1
                    # A series that goes through two mergers on one day gets one edge, with the first merger's cause.
                    first = found.get(adjusted.series_id)
                    found[adjusted.series_id] = _Arrival(
                        adjusted, first.why if first else cause_in(series_provenance).what
                    )
        elif isinstance(event, Listed):
            for series in event.series:
                found[series.series_id] = _Arrival(series, None)
        elif isinstance(event, Restated):
            found |= {s.series_id: _Arrival(s, found[s.series_id].why) for s in event.series if s.series_id in found}
        elif isinstance(event, Gone):
            for series in event.series:
                found.pop(series.series_id, None)
    return [found[id] for id in sorted(found)]


def _node_row(day: date, first: SeriesEntry, arrivals: list[_Arrival]) -> _NodeRow:
    code, symbol = first.underlying, first.symbol
    months = (a.series.deliverable for a in arrivals if a.series.symbol == symbol and a.series.underlying == code)
    shares, cash, _, also = deliverable_cells(first.deliverable)
    return _NodeRow(f"{symbol}@{day}", code, symbol, day_text(day), shares, cash, common_rights_cell(months), also)


def _edge_row(day: date, old: _NodeRow, new: _NodeRow, arrivals: list[_Arrival]) -> _EdgeRow:
    months, why = sorted(arrival.series.month for arrival in arrivals), arrivals[0].why
    assert why
    held = common_rights_cell(arrival.series.deliverable for arrival in arrivals)
    return _EdgeRow(day_text(day), new.underlying, old.id, new.id, " ".join(months), message_cells(why)[1], held)


PROJECTION = Projection((_NODES, _EDGES), {"succession": _VIEW}, _family_rows)


def graph(t: Tables, name: Name) -> Succession[Message]:
    codes = merged_with(t.db, underlyings_of(t.db, name)) if name.text else None
    among, values = one_of("underlying", codes), codes or ()
    nodes = {row.id: _node(row) for row in _NODES.select(t.db, f"{among} ORDER BY since, id", values)}
    edges = [
        _edge(row, nodes[row.from_node], nodes[row.to_node], stored_message(row.message))
        for row in _EDGES.select(t.db, f"{among} ORDER BY date, to_node, from_node", values)
    ]
    return Succession(tuple(nodes.values()), tuple(edges))


def _node(row: _NodeRow) -> Node:
    terms = deliverable(row.shares, row.cash, row.rights, row.also)
    since = date.fromisoformat(row.since)
    return Node(
        row.id, row.underlying, row.symbol, since, terms.shares, terms.cash, also=terms.also, rights=terms.rights
    )


def _edge(row: _EdgeRow, old: Node, new: Node, what: Message) -> Edge[Message]:
    return Edge(
        date=date.fromisoformat(row.date),
        from_symbol=old.symbol,
        to_symbol=new.symbol,
        from_node=old.id,
        to_node=new.id,
        months=tuple(row.months.split()),
        shares=new.shares,
        cash=new.cash,
        what=what,
        also=new.also,
        rights=rights(row.rights),
    )

"""The succession graph: which use of a symbol became which, across mergers."""

from bisect import bisect_right
from collections import defaultdict
from datetime import date
from itertools import groupby

from contract_lifecycle.domain.answers import Edge, Node, Succession
from contract_lifecycle.domain.symbols import rank_of
from contract_lifecycle.projections.adjustments import merged_with, renames
from contract_lifecycle.projections.contracts import underlyings_of
from contract_lifecycle.projections.names import Name
from contract_lifecycle.projections.projection import Projection, Tables, one_of
from contract_lifecycle.projections.stored_values import also, amount

_RENAMES = """
    SELECT date, underlying, from_symbol, to_underlying, to_symbol, months, shares, cash, what, also
    FROM adjustments WHERE from_symbol != to_symbol"""
PROJECTION = Projection(views={"succession": _RENAMES})


def graph(t: Tables, name: Name) -> Succession:
    codes = underlyings_of(t.db, name)
    codes = merged_with(t.db, codes) if name.text else codes
    among = one_of("underlying", codes)
    what, renamed_on = {}, defaultdict(list)
    for day, symbol, words in renames(t, codes):
        what[day, symbol] = words
        renamed_on[symbol].append(day)

    sql = f"""
        SELECT series_id, symbol, underlying, month, valid_from, shares, cash, also
        FROM spans WHERE {among} ORDER BY series_id, valid_from"""
    # A standard symbol's months come and go, so its node lasts from one rename to the next.
    uses: dict[tuple[str, str, int | str], tuple[str, str | None, str | None, str | None]] = {}
    moves = defaultdict(list)
    for _, spans in groupby(t.db.execute(sql, codes), key=lambda span: span[0]):
        before = None
        for _, run in groupby(spans, key=lambda span: span[1]):
            _, symbol, underlying, month, since, shares, cash, second = next(run)
            use = (underlying, symbol, since if rank_of(symbol) else bisect_right(renamed_on[symbol], since))
            if use not in uses or since < uses[use][0]:
                uses[use] = (since, shares, cash, second)
            if before:
                moves[since, before, use].append(month)
            before = use

    nodes = {
        use: Node(
            f"{use[1]}@{since}",
            use[0],
            use[1],
            date.fromisoformat(since),
            amount(shares),
            amount(cash),
            also=also(second),
        )
        for use, (since, shares, cash, second) in uses.items()
    }
    edges = []
    for (day, source, target), months in moves.items():
        old, new = nodes[source], nodes[target]
        terms = (tuple(sorted(months)), new.shares, new.cash, what.get((day, old.symbol), ""))
        edges.append(Edge(date.fromisoformat(day), old.symbol, new.symbol, old.id, new.id, *terms, also=new.also))
    return Succession(
        tuple(sorted(nodes.values(), key=lambda node: (node.since, node.id))),
        tuple(sorted(edges, key=lambda edge: (edge.date, edge.to_node, edge.from_node))),
    )

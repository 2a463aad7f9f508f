"""`Panel`, the rows of a panel as the writers of tables and files take them, and the counts for its warnings."""

import datetime as dt
import pickle
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, fields, make_dataclass
from functools import partial
from itertools import islice
from operator import attrgetter
from typing import Any, get_args, get_origin, get_type_hints

from contract_lifecycle.output.answer_fields import fields_in_order
from contract_lifecycle.output.batches import Formatter, RepeatingRows
from contract_lifecycle.output.spool import Spool
from contract_lifecycle.projections.answers.contracts import Contract
from contract_lifecycle.projections.coverage.doubtful_rows import DoubtfulRows
from contract_lifecycle.projections.coverage.whole_market import WholeMarket
from contract_lifecycle.research.panel.blocks import Block


@dataclass(frozen=True)
class _OfADay:
    date: dt.date
    """The trading day that the row is about."""


_TYPES = get_type_hints(Contract)
_FLAT = [
    field.name
    for field in fields_in_order(Contract)
    if not any(get_origin(hint) is tuple for hint in (_TYPES[field.name], *get_args(_TYPES[field.name])))
]
# The class is made from the fields of `Contract`, so that a field which is added there appears here too.
_FlatFields: Any = make_dataclass(
    "_FlatFields",
    [(name, _TYPES[name]) for name in sorted(_FLAT, key=lambda name: name == "whole_market")],
    bases=(_OfADay,),
    namespace={"__module__": __name__, "FIELDS_FROM": Contract},
    frozen=True,
)


class PanelRow(_FlatFields):  # type: ignore[misc]
    """A series as it stood on one trading day, with those fields of `contracts` that are not lists."""


# A row is its date, what stays the same through its interval, and last `whole_market`.
_OF_AN_INTERVAL = [field.name for field in fields_in_order(PanelRow)][1:-1]
_values_of = attrgetter(*(field.name for field in fields(PanelRow)[1:-1]))


class Panel(RepeatingRows):
    """A panel's rows in order of date. They are made as they are read, from blocks that wait in a temporary file."""

    def __init__(self, blocks: Iterable[Block], check_rows: Callable[[int], None]) -> None:
        """`check_rows` is given the count of the rows so far after each block, and may raise."""
        self._blocks = Spool[Block](pickle)
        self.days: list[dt.date] = []
        self.markets: list[WholeMarket] = []
        self.underlyings: set[str] = set()
        self.doubts, self.is_provisional = DoubtfulRows(), False
        for block in blocks:
            check_rows(len(self) + block.row_count)
            self._blocks.append(block)
            self._tally(block)

    def _tally(self, block: Block) -> None:
        self.days += block.days
        self.markets += filter(None, [block.market])
        for first, stop, contract in sorted(block.intervals, key=attrgetter("first")):
            self.underlyings.add(contract.underlying)
            self.is_provisional |= contract.provisional
            self.doubts.add(contract, stop - first)

    def __len__(self) -> int:
        return self.doubts.rows

    def __iter__(self) -> Iterator[Any]:
        for block in self._blocks.read():
            values = [_values_of(interval.contract) for interval in block.intervals]
            for day, is_whole, live in zip(block.days, block.whole_market, block.live_by_day(), strict=True):
                yield from [PanelRow(day, *values[place], is_whole) for place in live]

    def __getitem__(self, at: Any) -> Any:
        """Return a row or a list of them. Every earlier row is made on the way, so a reader of many should iterate."""
        places = range(len(self))[at]
        return list(self)[at] if isinstance(at, slice) else next(islice(self, places, None))

    def lines(self, cell: Callable[[str, Any], str], separator: str) -> Iterator[list[str]]:
        for block in self._blocks.read():
            contracts = [interval.contract for interval in block.intervals]
            columns = (
                Formatter(partial(cell, name))(list(map(attrgetter(name), contracts))) for name in _OF_AN_INTERVAL
            )
            middles = list(map(separator.join, zip(*columns, strict=True)))
            for day, is_whole, live in zip(block.days, block.whole_market, block.live_by_day(), strict=True):
                before, after = cell("date", day) + separator, separator + cell("whole_market", is_whole)
                if live:
                    yield [f"{before}{middles[place]}{after}" for place in live]

    def arrow_tables(self, table_of: Callable[[list[Any]], Any]) -> Iterator[Any]:
        # Imported here because it needs the `frames` extra.
        from contract_lifecycle.research.panel.frames import arrow_tables

        return (table for block in self._blocks.read() for table in arrow_tables(block, table_of))

"""A panel's blocks as Arrow tables or a polars frame. Each interval is converted once, and then repeated."""

from array import array
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import polars as pl
import pyarrow as pa

from contract_lifecycle.research.panel.blocks import Block

_ROWS_IN_A_GROUP = 100_000


def arrow_tables(block: Block, table_of: Callable[[list[Any]], Any]) -> Iterator[Any]:
    """Yield the block's rows in groups that suit a Parquet file."""
    intervals, days = table_of([interval.contract for interval in block.intervals]), _days(block)
    for places, day_places in _places(block, _ROWS_IN_A_GROUP):
        table = intervals.take(places)
        for name in days.column_names:
            table = table.set_column(table.schema.get_field_index(name), name, days[name].take(day_places))
        yield table


def polars_frame(blocks: Iterable[Block], table_of: Callable[[list[Any]], Any]) -> pl.DataFrame:
    """Return the rows as one frame. polars repeats a text without copying it, where Arrow would copy it to each row."""
    frames = []
    for block in blocks:
        intervals = pl.DataFrame(table_of([interval.contract for interval in block.intervals]))
        days = pl.DataFrame(_days(block))
        for places, day_places in _places(block, block.row_count):
            repeated = intervals.drop(days.columns)[pl.Series(places)].hstack(days[pl.Series(day_places)])
            frames.append(repeated.select(intervals.columns))
    # A later block's amounts may have more decimal places.
    return pl.concat(frames, how="vertical_relaxed", rechunk=False) if frames else pl.DataFrame(table_of([]))


def _days(block: Block) -> Any:
    days, whole_market = pa.array(block.days, pa.date32()), pa.array(block.whole_market, pa.bool_())
    return pa.table({"date": days, "whole_market": whole_market})


def _places(block: Block, size: int) -> Iterator[tuple[Any, Any]]:
    """Yield the place of each row's interval and of its day, for as many whole days as first make `size` rows."""
    places, day_places = array("I"), array("I")
    for day_place, live in enumerate(block.live_by_day()):
        places += live
        day_places += array("I", [day_place]) * len(live)
        if places and (len(places) >= size or day_place == len(block.days) - 1):
            yield _in_arrow(places), _in_arrow(day_places)
            places, day_places = array("I"), array("I")


def _in_arrow(numbers: "array[int]") -> Any:
    return pa.Array.from_buffers(pa.uint32(), len(numbers), [None, pa.py_buffer(numbers)])

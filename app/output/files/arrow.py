"""Answers as a typed Arrow table or a Parquet file, with the same fields as their JSON."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import is_dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from itertools import repeat
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import pyarrow as pa
import pyarrow.parquet as pq

from contract_lifecycle.domain.lifecycle import AdjustedEntry, SeriesEntry
from contract_lifecycle.domain.model.amounts import places
from contract_lifecycle.domain.model.deliverable import Deliverable
from contract_lifecycle.language.answers import in_english
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.answer_fields import fields_in_order
from contract_lifecycle.output.batches import Column, Formatter, RepeatingRows, batches
from contract_lifecycle.output.extra_columns import extra_columns, has_flat_extra
from contract_lifecycle.output.json_values import jsonable, on_one_line
from contract_lifecycle.projections.answers.journal import LoggedEvent

_ARROW_TYPES = {bool: pa.bool_(), int: pa.int64(), date: pa.date32(), datetime: pa.timestamp("us", "UTC")}
# A decimal column has this many places unless a value needs more, so that most files from one query share a schema.
_DECIMAL_PLACES = 4
_ROWS_IN_A_GROUP = 10_000
_type_hints = cache(get_type_hints)


def write_parquet(rows: Sequence[Any], row_class: type, path: Path) -> None:
    """Write the answers, a row group at a time.

    A file has one schema, which is that of its first group. If a later amount needs more decimal places, the rest of
    the rows are read for theirs, and the file is written again.
    """
    converter = _Converter(rows, row_class, extra_columns(rows) if has_flat_extra(row_class) else None)
    groups = converter.groups()
    if not _write_while_the_schema_holds(groups, path):
        for _ in groups:
            pass
        _write_while_the_schema_holds(converter.groups(), path)


def _write_while_the_schema_holds(groups: Iterator[Any], path: Path) -> bool:
    """Return whether every group had the first one's schema, and so was written."""
    first = next(groups)
    with pq.ParquetWriter(path, first.schema) as writer:
        writer.write_table(first)
        for group in groups:
            if group.schema != first.schema:
                return False
            writer.write_table(group)
    return True


def typed_table(rows: Sequence[Any], row_class: type) -> Any:
    """Return the answers as an Arrow table, reading a group of them at a time. None becomes a row of nulls."""
    *earlier, last = _Converter(rows, row_class).groups()
    # The last group has the most decimal places that any has needed.
    return pa.concat_tables([*(group.cast(last.schema) for group in earlier), last])


class _Converter:
    """Turns batches of one answer's rows into Arrow tables. A decimal column keeps the most places that it has had."""

    def __init__(self, rows: Sequence[Any], row_class: type, user_columns: Mapping[str, Column] | None = None) -> None:
        self._rows, self._row_class, self._user_columns = rows, row_class, user_columns
        self._term_hints = _term_hints(rows) if issubclass(row_class, LoggedEvent) else None
        self._places: dict[str, int] = {}  # By the column's path, such as .also.shares.

    def groups(self) -> Iterator[Any]:
        """Yield a table for each row group, or one empty table if there are no rows."""
        if self._rows and isinstance(self._rows, RepeatingRows):
            return self._rows.arrow_tables(self.table)
        return map(self.table, batches(self._rows, _ROWS_IN_A_GROUP) if self._rows else [[]])

    def table(self, batch: list[Any]) -> Any:
        flattened = "extra" if self._user_columns is not None else "terms" if self._term_hints is not None else ""
        columns = self._columns(batch, self._row_class, "", without=flattened)
        for name, hint in (self._term_hints or {}).items():  # Each of a recorded fact's terms gets a column of its own.
            columns[name] = self._array([row.terms.get(name) if row else None for row in batch], hint, f".terms.{name}")
        for header, column in (self._user_columns or {}).items():
            columns[header] = pa.array(list(map(column.read, batch)), pa.string())
        return pa.table(columns)

    def _columns(self, rows: list[Any], row_class: type, path: str, without: str = "") -> dict[str, Any]:
        """Return an Arrow array for each field of the rows, with a deliverable's fields flattened among them.

        An Arrow column has a single type, so every series in a lifecycle event gets the fields of an adjusted series.
        They are null for a series that was not adjusted.
        """
        row_class = AdjustedEntry if row_class is SeriesEntry else row_class
        hints = _type_hints(row_class)
        columns: dict[str, Any] = {}
        for name in (field.name for field in fields_in_order(row_class) if field.name != without):
            values = list(map(getattr, rows, repeat(name), repeat(None)))
            if hints[name] is Deliverable:
                columns |= self._columns(values, Deliverable, f"{path}.{name}")
            else:
                columns[name] = self._array(values, hints[name], f"{path}.{name}")
        return columns

    def _array(self, values: list[Any], hint: Any, path: str) -> Any:
        """Return the values as an Arrow array, with their messages in English.

        The type comes from the field's type hint, so a column keeps its type even if it is empty or all null.
        """
        if get_origin(hint) in (Union, UnionType):
            hint = next(option for option in get_args(hint) if option is not NoneType)
        if get_origin(hint) is tuple:
            items: list[Any] = []
            ends = [0]
            for value in values:
                items += value or ()
                ends.append(len(items))
            array = self._array(items, get_args(hint)[0], path)
            return pa.ListArray.from_arrays(pa.array(ends, pa.int32()), array, mask=_unknown(values))
        if isinstance(nested := get_origin(hint) or hint, type) and is_dataclass(nested):
            columns = self._columns(values, nested, path)
            return pa.StructArray.from_arrays(list(columns.values()), list(columns), mask=_unknown(values))
        if get_origin(hint) is Mapping:
            return pa.array([None if value is None else on_one_line(jsonable(value)) for value in values], pa.string())
        if hint is Decimal:
            self._places[path] = max([self._places.get(path, _DECIMAL_PLACES), *map(places, set(values) - {None})])
            return pa.array(values, pa.decimal128(38, self._places[path]))
        if Message in set(map(type, values)):
            values = Formatter(in_english)(values)
        return pa.array(values, _ARROW_TYPES.get(hint, pa.string()))


def _unknown(values: list[Any]) -> Any:
    return pa.array([value is None for value in values], pa.bool_())


def _term_hints(rows: Sequence[LoggedEvent | None]) -> dict[str, Any]:
    """Infer a type for each term of the recorded facts from its values, since a term has no type hint to go by.

    Nested values, such as a notice's contracts, get the Mapping type, which is written as JSON text.
    """
    found: dict[str, set[Any]] = defaultdict(set)
    for row in filter(None, rows):
        for name, value in row.terms.items():
            is_texts = type(value) is tuple and all(isinstance(item, str) for item in value)
            found[name].add(tuple[str, ...] if is_texts else type(value))
    flat = {str, Decimal, tuple[str, ...], *_ARROW_TYPES}
    given = {name: hints - {NoneType} for name, hints in found.items()}
    return {
        name: hints.pop() if len(hints) == 1 and hints <= flat else Mapping[str, Any] for name, hints in given.items()
    }

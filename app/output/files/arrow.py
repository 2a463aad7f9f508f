"""Answers as a typed Arrow table or a Parquet file, with the same fields as their JSON."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import is_dataclass
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import pyarrow as pa
import pyarrow.parquet as pq

from contract_lifecycle.domain.lifecycle import AdjustedEntry, SeriesEntry
from contract_lifecycle.domain.model.amounts import places
from contract_lifecycle.domain.model.deliverable import Deliverable
from contract_lifecycle.language.answers import in_english
from contract_lifecycle.output.answer_fields import fields_in_order
from contract_lifecycle.output.json_values import jsonable
from contract_lifecycle.projections.answers.journal import LoggedEvent

_ARROW_TYPES = {bool: pa.bool_(), int: pa.int64(), date: pa.date32(), datetime: pa.timestamp("us", "UTC")}
# A decimal column has this many places unless a value needs more, so that most files from one query share a schema.
_DECIMAL_PLACES = 4


def write_parquet(rows: Sequence[Any], row_class: type, path: Path) -> None:
    pq.write_table(typed_table(list(map(in_english, rows)), row_class), path)


def typed_table(rows: Sequence[Any], row_class: type) -> Any:
    """Return the answers as an Arrow table. An answer of None becomes a row of nulls."""
    columns = _columns(rows, row_class)
    if issubclass(row_class, LoggedEvent):  # Each of a recorded fact's terms gets a column of its own.
        del columns["terms"]
        terms: list[Mapping[str, Any]] = [row.terms if row else {} for row in rows]
        for name in dict.fromkeys(name for row_terms in terms for name in row_terms):
            values = [row_terms.get(name) for row_terms in terms]
            columns[name] = _array(values, _hint_of(values))
    return pa.table(columns)


def _hint_of(values: list[Any]) -> Any:
    """Infer a column's type from its values, for a term of a recorded fact, which has no type hint to go by.

    Nested values, such as a notice's contracts, get the Mapping type, which is written as JSON text.
    """
    given = [value for value in values if value is not None]
    value_types = set(map(type, given))
    if len(value_types) == 1 and value_types <= {str, Decimal, *_ARROW_TYPES}:
        return value_types.pop()
    is_texts = value_types == {tuple} and all(isinstance(item, str) for value in given for item in value)
    return tuple[str, ...] if is_texts else Mapping[str, Any]


def _columns(rows: Sequence[Any], row_class: type) -> dict[str, Any]:
    """Return an Arrow array for each field of the rows, with a deliverable's fields flattened among them.

    An Arrow column has a single type, so every series in a lifecycle event gets the fields of an adjusted series. They
    are null for a series that was not adjusted.
    """
    row_class = AdjustedEntry if row_class is SeriesEntry else row_class
    hints = get_type_hints(row_class)
    columns: dict[str, Any] = {}
    for field in fields_in_order(row_class):
        values = [getattr(row, field.name, None) for row in rows]
        if hints[field.name] is Deliverable:
            columns |= _columns(values, Deliverable)
        else:
            columns[field.name] = _array(values, hints[field.name])
    return columns


def _array(values: list[Any], hint: Any) -> Any:
    """Return the values as an Arrow array.

    The type comes from the field's type hint, so a column keeps its type even if it is empty or all null.
    """
    if get_origin(hint) in (Union, UnionType):
        hint = next(option for option in get_args(hint) if option is not NoneType)
    unknown = pa.array([value is None for value in values], pa.bool_())
    if get_origin(hint) is tuple:
        items: list[Any] = []
        ends = [0]
        for value in values:
            items += value or ()
            ends.append(len(items))
        return pa.ListArray.from_arrays(pa.array(ends, pa.int32()), _array(items, get_args(hint)[0]), mask=unknown)
    if isinstance(nested := get_origin(hint) or hint, type) and is_dataclass(nested):
        columns = _columns(values, nested)
        return pa.StructArray.from_arrays(list(columns.values()), list(columns), mask=unknown)
    if get_origin(hint) is Mapping:
        texts = [None if value is None else json.dumps(jsonable(value), ensure_ascii=False) for value in values]
        return pa.array(texts, pa.string())
    if hint is Decimal:
        return pa.array(values, pa.decimal128(38, max([_DECIMAL_PLACES, *map(places, set(values) - {None})])))
    return pa.array(values, _ARROW_TYPES.get(hint, pa.string()))

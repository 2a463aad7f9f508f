"""Answers as a typed Arrow table, with the fields of their JSON."""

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

_PLAIN = {bool: pa.bool_(), int: pa.int64(), date: pa.date32(), datetime: pa.timestamp("us", "UTC")}
_PLACES = 4  # unless a value has more, so that most files of one kind have one schema


def write_parquet(rows: Sequence[Any], kind: type, path: Path) -> None:
    pq.write_table(typed_table(list(map(in_english, rows)), kind), path)


def typed_table(rows: Sequence[Any], kind: type) -> Any:
    """None is a row of nulls."""
    columns = _columns(rows, kind)
    if issubclass(kind, LoggedEvent):  # its terms stand beside its other fields
        del columns["terms"]
        terms: list[Mapping[str, Any]] = [row.terms if row else {} for row in rows]
        for name in dict.fromkeys(name for own in terms for name in own):
            values = [own.get(name) for own in terms]
            columns[name] = _array(values, _hint_of(values))
    return pa.table(columns)


def _hint_of(values: list[Any]) -> Any:
    """A term has no field. One that nests, as a notice's contracts do, is JSON text."""
    given = [value for value in values if value is not None]
    kinds = set(map(type, given))
    if len(kinds) == 1 and kinds <= {str, Decimal, *_PLAIN}:
        return kinds.pop()
    is_texts = kinds == {tuple} and all(isinstance(item, str) for value in given for item in value)
    return tuple[str, ...] if is_texts else Mapping[str, Any]


def _columns(rows: Sequence[Any], kind: type) -> dict[str, Any]:
    """One column has one type, so every series has the fields of an adjusted one, as nulls where it is not."""
    kind = AdjustedEntry if kind is SeriesEntry else kind
    hints = get_type_hints(kind)
    columns: dict[str, Any] = {}
    for field in fields_in_order(kind):
        values = [getattr(row, field.name, None) for row in rows]
        if hints[field.name] is Deliverable:
            columns |= _columns(values, Deliverable)
        else:
            columns[field.name] = _array(values, hints[field.name])
    return columns


def _array(values: list[Any], hint: Any) -> Any:
    """The type comes from the field, so a column keeps it even if it is empty or all unknown."""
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
        return pa.array(values, pa.decimal128(38, max([_PLACES, *map(places, set(values) - {None})])))
    return pa.array(values, _PLAIN.get(hint, pa.string()))

"""Answers as JSON values: ISO dates, amounts as decimal strings, and null for what is unknown."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import is_dataclass
from datetime import date, datetime
from decimal import Decimal
from json.encoder import encode_basestring
from typing import Any

from contract_lifecycle.domain.model.deliverable import Deliverable
from contract_lifecycle.language.catalogue import english
from contract_lifecycle.language.messages import Message
from contract_lifecycle.language.numerals import plain
from contract_lifecycle.output.answer_fields import fields_in_order
from contract_lifecycle.output.batches import Column, Formatter, RepeatingRows, batches, field_columns
from contract_lifecycle.output.control_characters import escaped_json
from contract_lifecycle.output.extra_columns import extra_columns, has_flat_extra

_ENCODER = json.JSONEncoder(ensure_ascii=False)


def json_pieces(answer: Any) -> Iterator[str]:
    """Yield the answer's JSON text, a batch of rows at a time. A row takes one line; a single answer is indented."""
    if not isinstance(answer, Sequence):
        yield escaped_json(json.dumps(jsonable(answer), ensure_ascii=False, indent=2))
    elif not answer:
        yield "[]"
    else:
        for number, lines in enumerate(_batches_of_lines(answer)):
            yield (",\n" if number else "[\n") + ",\n".join(lines)
        yield "\n]"


def _batches_of_lines(rows: Sequence[Any]) -> Iterator[Iterator[str]]:
    """Yield each batch's lines. They are put together from columns, so that a shared value is encoded only once."""
    if isinstance(rows, RepeatingRows):
        for lines in rows.lines(lambda name, value: f'"{name}": {_text(value)}', ", "):
            yield ("{" + line + "}" for line in lines)
        return
    row_class = type(first := rows[0])
    columns = _columns(rows, first)
    line = "{" + ", ".join(_text(name).replace("%", "%%") + ": %s" for name in columns) + "}"
    formatters = [(column, Formatter(_text)) for column in columns.values()]
    for batch in batches(rows):
        if columns and set(map(type, batch)) == {row_class}:
            texts = (format(list(map(column.read, batch))) for column, format in formatters)
            yield map(line.__mod__, zip(*texts, strict=True))
        else:
            yield map(_text, batch)


def _columns(rows: Sequence[Any], first: Any) -> dict[str, Column]:
    """Return a column for each key of the first row's object. Return none if its keys are not simply its fields."""
    if not is_dataclass(first) or is_a_recorded_fact(first):
        return {}
    columns = field_columns(rows, (field.name for field in fields_in_order(first)))
    if any(isinstance(column.read(first), Deliverable) for column in columns.values()):
        return {}
    if has_flat_extra(first):
        del columns["extra"]
        columns |= extra_columns(rows)
    return columns


def is_a_recorded_fact(row_or_class: Any) -> bool:
    """Return whether a row is a `LoggedEvent`. Importing that class would slow the start of every command."""
    return "terms" in row_or_class.__dataclass_fields__


def _text(value: Any) -> str:
    text = on_one_line(jsonable(value))
    return text if text.isprintable() else escaped_json(text)


def on_one_line(value: Any) -> str:
    """Return the JSON text of a value that `jsonable` gave.

    The values that are new in each row of a book are spelt here, since `json` sets up an encoder for every call.
    """
    if type(value) is str:
        return encode_basestring(value)
    if type(value) is int:
        return str(value)
    if type(value) is dict:
        try:
            pairs = [f"{encode_basestring(key)}: {encode_basestring(item)}" for key, item in value.items()]
            return "{" + ", ".join(pairs) + "}"
        except TypeError:
            pass  # A key or a value is not a string.
    return _ENCODER.encode(value)


def jsonable(value: Any) -> Any:
    """Return the value as the plain types that `json` can write, with its messages in English."""
    if value is None or isinstance(value, (str, int)):
        return value
    if isinstance(value, Message):
        return english(value)
    if isinstance(value, Decimal):
        return plain(value)
    if isinstance(value, datetime):
        return value.isoformat(timespec="microseconds")
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, (dict, Mapping)):  # A dict is named too, since the test for a Mapping is much slower.
        return {key: item if type(item) is str else jsonable(item) for key, item in value.items()}
    # The fields of a deliverable, and the terms of a recorded fact, are flattened into the object that holds them.
    if is_dataclass(value):
        row: dict[str, Any] = {}
        for field in fields_in_order(value):
            item = getattr(value, field.name)
            if isinstance(item, Deliverable):
                row |= jsonable(item)
            else:
                row[field.name] = jsonable(item)
        if is_a_recorded_fact(value):
            row |= row.pop("terms")
        elif has_flat_extra(value):
            row |= row.pop("extra")
        return row
    return [jsonable(item) for item in value]

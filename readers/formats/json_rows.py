"""Reads JSON as a grid, in two shapes: an API's array of objects, and a web table's `fields` and `data`.

A *web table* is the JSON behind a table on an exchange's site. `fields` is its header, and `data` holds its rows.
"""

import json
import re
from collections.abc import Iterator
from typing import Any

from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.formats import size_limits
from contract_lifecycle.readers.formats.cells import valid_unicode
from contract_lifecycle.readers.formats.faults import UnreadableError
from contract_lifecycle.readers.formats.table import Grid, Row

# JSON numbers are decoded as text, so that they never lose digits by passing through a float.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
_SPACE = re.compile(r"\s*")
_TOO_DEEP = Message(
    "the JSON is nested more than {nesting} deep, which no table of the exchanges is", nesting=size_limits.NESTING
)


def grids(text: str, part: str) -> tuple[list[Grid], str]:
    """Return the grids in a JSON text, and the status that the reply gives. An array of objects has no status."""
    try:
        if text.lstrip().startswith("["):
            header = list(dict.fromkeys(key for _, item in _objects(text, part) for key in item))
            if not header:
                raise UnreadableError(Message("the table is empty"), f"{part}:1")
            if len(header) > size_limits.COLUMNS:
                raise UnreadableError(
                    Message("the table is over the limit of {columns:,} columns", columns=size_limits.COLUMNS),
                    f"{part}:1",
                )
            return [Grid(_object_rows(header, text, part), part)], ""
        document = _check_depth(_DECODER.decode(text), part)
    except json.JSONDecodeError as error:
        raise UnreadableError(
            Message("this is not whole JSON ({msg}); download it again", msg=error.msg), f"{part}:{error.lineno}"
        ) from None
    except RecursionError:
        raise UnreadableError(_TOO_DEEP, part) from None
    tables = document.get("tables") if isinstance(document.get("tables"), list) else [document]
    found = [_web_table(document, table, part) for table in tables if isinstance(table, dict) and "fields" in table]
    metadata = _scalars(document)
    return found, metadata.get("stat") or metadata.get("status", "")


def _web_table(document: dict[str, Any], table: dict[str, Any], part: str) -> Grid:
    metadata, data = _scalars(document.get("params"), document, table), _as_list(table.get("data"))
    notes = [_cell(note) for name in ("notes", "extraNotes") for note in _as_list(table.get(name))]
    return Grid(_web_rows(table["fields"], data, part), part, metadata=metadata, notes=notes, row_count=len(data))


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value] if value else []


def _scalars(*objects: Any) -> dict[str, str]:
    """Return the non-empty text and number fields of the JSON objects, merged. A later object's value wins."""
    items = (item for found in objects if isinstance(found, dict) for item in found.items())
    return {key: _cell(value) for key, value in items if value and isinstance(value, str)}


def _check_depth(value: Any, part: str, depth: int = 1) -> Any:
    """Return the JSON value, or raise UnreadableError if it is nested too deep."""
    if depth > size_limits.NESTING:
        raise UnreadableError(_TOO_DEEP, part)
    for item in value.values() if isinstance(value, dict) else value:
        if isinstance(item, dict | list):
            _check_depth(item, part, depth + 1)
    return value


def _objects(text: str, part: str) -> Iterator[tuple[int, dict[str, Any]]]:
    """Yield each object of a JSON array, with its line number.

    The objects are decoded one at a time, because a year of daily reports would not fit in memory as objects.
    """

    def skip_space(index: int) -> int:
        found = _SPACE.match(text, index)
        return found.end() if found else index

    at, line, counted = skip_space(skip_space(0) + 1), 1, 0
    while text[at : at + 1] != "]":
        line, counted = line + text.count("\n", counted, at), at
        item, at = _DECODER.raw_decode(text, at)
        if not isinstance(item, dict):
            raise UnreadableError(Message("each row must be a JSON object"), f"{part}:{line}")
        yield line, _check_depth(item, part, 2)
        at = skip_space(at)
        if text[at : at + 1] == ",":
            at = skip_space(at + 1)
        elif text[at : at + 1] != "]":
            raise json.JSONDecodeError("Expecting ',' or ']'", text, at)
    if skip_space(at + 1) != len(text):
        raise json.JSONDecodeError("Extra data", text, at + 1)


def _cell(value: Any) -> str:
    return valid_unicode(
        value if isinstance(value, str) else "" if value is None else json.dumps(value, ensure_ascii=False)
    )


def _object_rows(header: list[str], text: str, part: str) -> Iterator[Row]:
    yield 1, list(map(_cell, header))
    for line, item in _objects(text, part):
        yield line, [_cell(item.get(key)) for key in header]


def _web_rows(fields: Any, data: list[Any], part: str) -> Iterator[Row]:
    """Yield a web table's header and rows. The reply is all on one line, so row numbers stand in for lines."""
    for number, row in enumerate([fields, *data]):
        if not isinstance(row, list):
            raise UnreadableError(Message("`fields` and each row of `data` must be an array"), f"{part}:{number or 1}")
        yield number or 1, list(map(_cell, row))

"""Answers as JSON values: ISO dates, amounts as decimal strings, and null for what is unknown."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import is_dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from contract_lifecycle.domain.model.deliverable import Deliverable
from contract_lifecycle.language.catalogue import english
from contract_lifecycle.language.messages import Message
from contract_lifecycle.language.numerals import plain
from contract_lifecycle.output.answer_fields import fields_in_order
from contract_lifecycle.output.control_characters import escaped_json
from contract_lifecycle.projections.answers.journal import LoggedEvent


def json_text(answer: Any) -> str:
    """Return the answer as JSON text. A list is written with one row on each line, and a single answer is indented."""
    if not isinstance(answer, Sequence):
        return escaped_json(json.dumps(jsonable(answer), ensure_ascii=False, indent=2))
    lines = ",\n".join(json.dumps(jsonable(row), ensure_ascii=False) for row in answer)
    return f"[\n{escaped_json(lines)}\n]" if answer else "[]"


def jsonable(value: Any) -> Any:
    """Return the value as the plain types that `json` can write, with its messages in English."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Message):
        return english(value)
    if isinstance(value, Decimal):
        return plain(value)
    if isinstance(value, datetime):
        return value.isoformat(timespec="microseconds")
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Mapping):
        return {key: jsonable(item) for key, item in value.items()}
    # The fields of a deliverable, and the terms of a recorded fact, are flattened into the object that holds them.
    if is_dataclass(value):
        row: dict[str, Any] = {}
        for field in fields_in_order(value):
            item = getattr(value, field.name)
            if isinstance(item, Deliverable):
                row |= jsonable(item)
            else:
                row[field.name] = jsonable(item)
        if isinstance(value, LoggedEvent):
            row |= row.pop("terms")
        return row
    return [jsonable(item) for item in value]

"""Answers as JSON values: ISO dates, amounts as decimal strings, and null for what is unknown."""

from collections.abc import Mapping
from dataclasses import Field, fields, is_dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from contract_lifecycle.domain.amounts import plain
from contract_lifecycle.domain.answers import LoggedEvent


def in_order(answer: Any) -> list[Field[Any]]:
    """The keyword-only fields come last, so that the older columns keep their places."""
    return sorted(fields(answer), key=lambda field: field.kw_only is True)


def jsonable(value: Any) -> Any:
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Decimal):
        return plain(value)
    if isinstance(value, datetime):
        return value.isoformat(timespec="microseconds")
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Mapping):
        return {key: jsonable(item) for key, item in value.items()}
    if is_dataclass(value):
        row = {field.name: jsonable(getattr(value, field.name)) for field in in_order(value)}
        if isinstance(value, LoggedEvent):
            row |= row.pop("terms")
        return row
    return [jsonable(item) for item in value]

"""Every column of an answer that people can read, for a wide table or a workbook."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from contract_lifecycle.output.answer_fields import fields_in_order
from contract_lifecycle.projections.answers.changes import Change
from contract_lifecycle.projections.answers.journal import Correction

_NESTED = ("before", "after", "changes")  # whole answers, which `detail` or another table sums up


def columns_of(
    rows: Sequence[Any], kind: type, companies: Callable[[], Mapping[str, str | None]], without: str = ""
) -> dict[str, list[Any]]:
    """With the company's name after its code."""
    hidden = (*_NESTED, without) if issubclass(kind, Change | Correction) else (without,)
    names, columns = [field.name for field in fields_in_order(kind) if field.name not in hidden], {}
    for name in names:
        columns[name] = [getattr(row, name) for row in rows]
        if name == "underlying" and "name" not in names:
            columns["name"] = list(map(companies().get, columns[name]))
    return columns

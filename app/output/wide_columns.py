"""The full set of an answer's columns, as `--wide` and workbooks show them."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from contract_lifecycle.output.answer_fields import fields_in_order
from contract_lifecycle.projections.answers.changes import Change
from contract_lifecycle.projections.answers.journal import Correction

# These fields of a change or a correction hold whole answers, too large for a cell. The `detail` column or a separate
# table summarises them.
_NESTED = ("before", "after", "changes")


def columns_of(
    rows: Sequence[Any], row_class: type, companies: Callable[[], Mapping[str, str | None]], without: str = ""
) -> dict[str, list[Any]]:
    """Return each column's values by field name, with a column of company names added after the underlying's code.

    `without` names a field to leave out.
    """
    hidden = (*_NESTED, without) if issubclass(row_class, Change | Correction) else (without,)
    names, columns = [field.name for field in fields_in_order(row_class) if field.name not in hidden], {}
    for name in names:
        columns[name] = [getattr(row, name) for row in rows]
        if name == "underlying" and "name" not in names:
            columns["name"] = list(map(companies().get, columns[name]))
    return columns

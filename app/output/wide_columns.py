"""The full set of an answer's columns, as `--wide` and workbooks show them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from contract_lifecycle.output.answer_fields import fields_in_order
from contract_lifecycle.output.batches import Column, field_columns
from contract_lifecycle.output.cells import rights_of_months
from contract_lifecycle.projections.answers.adjustments import Adjustment, Edge

# These fields of a change or a correction hold whole answers, too large for a cell. The `detail` column or a separate
# table summarises them.
_NESTED = ("before", "after", "changes")


def shown_columns(rows: Sequence[Any], row_class: type, names: Iterable[str]) -> dict[str, Column]:
    """Return the columns of the named fields, for a table that people read."""
    columns = field_columns(rows, names)
    if "rights" in columns and issubclass(row_class, Adjustment | Edge):
        columns["rights"] = Column(rows, rights_of_months)
    return columns


def columns_of(
    rows: Sequence[Any], row_class: type, companies: Callable[[], Mapping[str, str | None]], without: str = ""
) -> dict[str, Sequence[Any]]:
    """Return each column's values by field name, with a column of company names added after the underlying's code.

    `without` names the fields to leave out, with spaces between them. No row is read until a value is wanted.
    """
    # Imported here to keep start-up fast.
    from contract_lifecycle.projections.answers.changes import Change
    from contract_lifecycle.projections.answers.journal import Correction

    hidden = (*without.split(), *(_NESTED if issubclass(row_class, Change | Correction) else ()))
    fields = shown_columns(
        rows, row_class, (field.name for field in fields_in_order(row_class) if field.name not in hidden)
    )
    columns: dict[str, Sequence[Any]] = {}
    # A row's own `name` moves up too, to stand beside the code of the company that it names.
    named = "series_underlying" if "series_underlying" in fields else "underlying"
    for name, values in fields.items():
        columns[name] = values
        if name == named and "name" not in hidden:
            columns["name"] = fields["name"] if "name" in fields else _company_column(rows, companies())
    return columns


def _company_column(rows: Sequence[Any], names: Mapping[str, str | None]) -> Column:
    return Column(rows, lambda row: names.get(row.underlying))

"""HTML tables of answers for Jupyter notebooks, with the field names and values that a program sees."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, SupportsIndex, TypeVar, overload

from contract_lifecycle.language.numerals import plain
from contract_lifecycle.output.answer_fields import fields_in_order, is_answer_class

_ROWS_SHOWN = 60
# Without these CSS classes, Jupyter takes the text between two dollar signs for a formula.
_TABLE = '<table class="tex2jax_ignore mathjax_ignore">{}</table>'


def add_html_repr(classes: Iterable[object]) -> None:
    """Give each answer class the `_repr_html_` method that Jupyter calls, so that it need not know of notebooks."""
    for answer_class in classes:
        if isinstance(answer_class, type) and is_answer_class(answer_class):
            answer_class._repr_html_ = _one_answer  # type: ignore[attr-defined]


def _one_answer(answer: Any) -> str:
    rows = (f"<tr><th>{f.name}</th><td>{_cell(getattr(answer, f.name))}</td></tr>" for f in fields_in_order(answer))
    return _TABLE.format("".join(rows))


Row = TypeVar("Row")


class AnswerList(list[Row]):
    """A list of answers that knows the class of its rows, so that it has columns even when it is empty."""

    def __init__(self, rows: Iterable[Row] = (), kind: type | None = None) -> None:
        super().__init__(rows)
        self.kind = kind

    @overload
    def __getitem__(self, at: SupportsIndex) -> Row: ...
    @overload
    def __getitem__(self, at: slice) -> list[Row]: ...
    def __getitem__(self, at: SupportsIndex | slice) -> Row | list[Row]:
        return AnswerList(super().__getitem__(at), self.kind) if isinstance(at, slice) else super().__getitem__(at)

    def _repr_html_(self) -> str | None:
        """Return the rows as an HTML table.

        If the caller has added an item of another class, return None, so that Jupyter shows a plain list.
        """
        return _table(self, self.kind) if self.kind and all(isinstance(row, self.kind) for row in self) else None


def _table(rows: Sequence[Any], row_class: type) -> str:
    names, half = [field.name for field in fields_in_order(row_class)], _ROWS_SHOWN // 2

    def line(row: Any) -> str:
        return "<tr>" + "".join(f"<td>{_cell(getattr(row, name))}</td>" for name in names) + "</tr>"

    if len(rows) > _ROWS_SHOWN:
        body = [*map(line, rows[:half]), f"<tr>{'<td>…</td>' * len(names)}</tr>", *map(line, rows[-half:])]
    else:
        body = list(map(line, rows))
    head = "".join(f"<th>{name}</th>" for name in names)
    caption = f"<caption>{len(rows):,} × {row_class.__name__}</caption>"
    return _TABLE.format(f"{caption}<thead><tr>{head}</tr></thead><tbody>{''.join(body)}</tbody>")


def _cell(value: Any) -> str:
    from html import escape  # Imported here to keep start-up fast: only a notebook needs it.

    if is_answer_class(type(value)):
        return _one_answer(value)
    if isinstance(value, Mapping):
        return "<br>".join(f"{_cell(name)}: {_cell(item)}" for name, item in value.items())
    if isinstance(value, tuple):
        return (
            _table(value, type(value[0])) if value and is_answer_class(type(value[0])) else ", ".join(map(_cell, value))
        )
    return plain(value) if isinstance(value, Decimal) else escape(str(value))

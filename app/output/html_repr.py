"""Answers as a notebook shows them: in a table, with the names and values that a program sees."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import Field, fields
from decimal import Decimal
from functools import cache
from typing import Any, SupportsIndex, TypeVar, overload

from contract_lifecycle.language.numerals import plain

_ROWS_SHOWN = 60
# Without these classes, Jupyter takes the text between two dollar signs for a formula.
_TABLE = '<table class="tex2jax_ignore mathjax_ignore">{}</table>'


class Answer:
    __slots__ = ()

    def _repr_html_(self) -> str:
        rows = (f"<tr><th>{f.name}</th><td>{_cell(getattr(self, f.name))}</td></tr>" for f in in_order(self))
        return _TABLE.format("".join(rows))


Row = TypeVar("Row")


class Answers(list[Row]):
    """A list that knows the kind of its rows, so that it has columns even when it is empty."""

    def __init__(self, rows: Iterable[Row] = (), kind: type | None = None) -> None:
        super().__init__(rows)
        self.kind = kind

    @overload
    def __getitem__(self, at: SupportsIndex) -> Row: ...
    @overload
    def __getitem__(self, at: slice) -> list[Row]: ...
    def __getitem__(self, at: SupportsIndex | slice) -> Row | list[Row]:
        return Answers(super().__getitem__(at), self.kind) if isinstance(at, slice) else super().__getitem__(at)

    def _repr_html_(self) -> str | None:
        """None, for the plain list, if its owner has put something else in it."""
        return _table(self, self.kind) if self.kind and all(isinstance(row, self.kind) for row in self) else None


def in_order(answer: Any) -> tuple[Field[Any], ...]:
    """The keyword-only fields come last, so that the older columns keep their places."""
    return _in_order(answer if isinstance(answer, type) else type(answer))


@cache
def _in_order(kind: Any) -> tuple[Field[Any], ...]:
    return tuple(sorted(fields(kind), key=lambda field: field.kw_only is True))


def _table(rows: Sequence[Any], kind: type) -> str:
    names, half = [field.name for field in in_order(kind)], _ROWS_SHOWN // 2

    def line(row: Any) -> str:
        return "<tr>" + "".join(f"<td>{_cell(getattr(row, name))}</td>" for name in names) + "</tr>"

    if len(rows) > _ROWS_SHOWN:
        body = [*map(line, rows[:half]), f"<tr>{'<td>…</td>' * len(names)}</tr>", *map(line, rows[-half:])]
    else:
        body = list(map(line, rows))
    head = "".join(f"<th>{name}</th>" for name in names)
    caption = f"<caption>{len(rows):,} × {kind.__name__}</caption>"
    return _TABLE.format(f"{caption}<thead><tr>{head}</tr></thead><tbody>{''.join(body)}</tbody>")


def _cell(value: Any) -> str:
    from html import escape  # slow to load, and only a notebook needs it

    if isinstance(value, Answer):
        return value._repr_html_()
    if isinstance(value, Mapping):
        return "<br>".join(f"{_cell(name)}: {_cell(item)}" for name, item in value.items())
    if isinstance(value, tuple):
        return _table(value, type(value[0])) if value and isinstance(value[0], Answer) else ", ".join(map(_cell, value))
    return plain(value) if isinstance(value, Decimal) else escape(str(value))

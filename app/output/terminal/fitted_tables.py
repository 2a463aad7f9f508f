"""Tables that are fitted to the width of a terminal, by dropping, wrapping or moving columns.

`room` is the width available, in character cells.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

import click

from contract_lifecycle.language.catalogue import translated
from contract_lifecycle.language.messages import SEMICOLON, placed
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.output.terminal.computed_columns import Company, cell_texts, title_of
from contract_lifecycle.output.terminal.plain_tables import is_figure
from contract_lifecycle.output.terminal.text_widths import indented, padded, width, wrapped

# In a heading or under a row, these fields are preceded by their name, since the value alone would be unclear.
_LABELLED_FIELDS = {"disputed", "also", "rights", "source", "sources", "supersedes"}
_HEADING_SUBJECTS = {"date", "account", "underlying", "type"}
# No column is wrapped to less than this width. A narrower column holds codes or single terms, which should stay whole.
_SHORTEST_WRAPPED = 22


@dataclass
class _Column:
    title: str
    cells: list[str]
    is_figure: bool
    is_optional: bool

    def __post_init__(self) -> None:
        widest = max(map(width, set(self.cells)))
        above, _, below = self.title.rpartition(" ")
        self.label = [above, below] if above and width(self.title) > widest else [self.title]
        self.width = max(widest, *map(width, self.label))


def print_fitted(rows: Sequence[Any], wanted: Columns, room: int, company: Company) -> None:
    """Print the rows as a table that is at most `room` characters wide, with the headings and notes of `wanted`."""

    def texts(name: str) -> list[str]:
        return cell_texts(rows, name, company)

    def title(name: str) -> str:
        return title_of(name, rows[0])

    def column(spec: str) -> _Column:
        name = spec.removesuffix("?")
        return _Column(title(name), texts(name), is_figure([getattr(row, name, None) for row in rows]), name != spec)

    margin = "  " if wanted.heading else ""
    columns = [found for spec in wanted.fitted.split() if any((found := column(spec)).cells)]
    below = _fit(columns, room - len(margin))
    headings = [(name, texts(name)) for name in wanted.heading.split()]
    notes = [_labelled(title(name), texts(name), name in _LABELLED_FIELDS) for name in wanted.below.split()]
    if below:
        moved = zip(*(_labelled(found.title, found.cells, True) for found in below), strict=True)
        notes.insert(0, [translated(SEMICOLON).join(filter(None, cells)) for cells in moved])
    if wanted.footing:
        notes.append(_last_of_each_run(texts(wanted.footing), texts("underlying")))
    depth = max(len(found.label) for found in columns)
    header = _lines(columns, [[""] * (depth - len(found.label)) + found.label for found in columns], margin)
    lines, last_heading = [click.style(line, bold=True) for line in header], None
    for index in range(len(rows)):
        if headings and (heading := [(name, cells[index]) for name, cells in headings]) != last_heading:
            lines.append(click.style(indented(_heading(last_heading := heading, title), room, "", "    "), fg="cyan"))
        lines += _lines(columns, [wrapped(found.cells[index], found.width) for found in columns], margin)
        lines += (click.style(indented(note[index], room, margin + "  "), dim=True) for note in notes if note[index])
    click.echo("\n".join(lines))


def _last_of_each_run(cells: list[str], companies: list[str]) -> list[str]:
    """Return the cells, with each one blank that the next row repeats for the same company."""
    keys = list(zip(cells, companies, strict=True))
    return ["" if key == following else key[0] for key, following in zip_longest(keys, keys[1:])]


def _fit(columns: list[_Column], room: int) -> list[_Column]:
    """Fit the columns to the width in place: drop optional columns, then narrow the columns of long text.

    If the table is still too wide, remove its last columns and return them, to be shown under each row.
    """

    def excess() -> int:
        return sum(column.width + 2 for column in columns) - 2 - room

    optional = [column for column in columns if column.is_optional]
    spare = sum(column.width + 2 for column in optional) - excess()
    for column in optional:
        if column.width + 2 <= spare:
            spare -= column.width + 2
        else:
            columns.remove(column)
    for column in sorted(columns, key=lambda column: -column.width):
        if excess() > 0 and not column.is_figure and column.width > _SHORTEST_WRAPPED:
            column.width = max(column.width - excess(), _SHORTEST_WRAPPED)
    below: list[_Column] = []
    while excess() > 0 and len(columns) > 1:
        below.insert(0, columns.pop())
    return below


def _labelled(title: str, cells: list[str], is_labelled: bool) -> list[str]:
    return [text and translated(placed(title, text)) for text in cells] if is_labelled else cells


def _heading(parts: list[tuple[str, str]], title: Callable[[str], str]) -> str:
    subject = "  ".join(text for name, text in parts if name in _HEADING_SUBJECTS and text)
    details = (
        _labelled(title(name), [text], name in _LABELLED_FIELDS)[0]
        for name, text in parts
        if name not in _HEADING_SUBJECTS and text
    )
    return f"{subject}  {translated(SEMICOLON).join(details)}".strip()


def _lines(columns: list[_Column], cells: list[list[str]], margin: str) -> Iterator[str]:
    for line in zip_longest(*cells, fillvalue=""):
        parts = (padded(text, column.width, column.is_figure) for column, text in zip(columns, line, strict=True))
        yield (margin + "  ".join(parts)).rstrip()

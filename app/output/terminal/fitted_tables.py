"""Which columns of each answer a person sees first, and how they are fitted to a terminal."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

import click

from contract_lifecycle.domain.model import symbols
from contract_lifecycle.domain.model.calendar import in_taipei
from contract_lifecycle.language.catalogue import translated
from contract_lifecycle.language.messages import SEMICOLON, Message, column_name, placed
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.output.journal_rows import NoticeLine
from contract_lifecycle.output.stream_rows import StreamLine
from contract_lifecycle.output.terminal.plain_tables import is_figure, shown
from contract_lifecycle.output.terminal.text_widths import indented, padded, width, wrapped
from contract_lifecycle.projections.answers.adjustments import Adjustment
from contract_lifecycle.projections.answers.changes import Upcoming
from contract_lifecycle.projections.answers.journal import LoggedEvent

Company = Callable[[str | None], str]  # a code with its name


_LABELLED = {"also", "rights", "source", "sources", "supersedes"}
_SUBJECTS = {"date", "account", "underlying", "type"}
_SHORTEST_WRAPPED = 22  # columns of text, below which it is a code or a term and stays whole


def _text(row: Any, name: str) -> str:
    return shown(row, name, getattr(row, name), in_thousands=True)


def _contract(row: Any) -> str:
    """A position's contract as its book names it. A coming change to one has `months`, which holds the one month."""
    held = (row.symbol, *row.months) if hasattr(row, "months") else (row.from_symbol, row.month)
    return " ".join(filter(None, (*held, _text(row, "strike"), _text(row, "right"))))


def _move(row: Adjustment[Message] | Upcoming[Message] | NoticeLine | StreamLine) -> str:
    if isinstance(row, StreamLine):
        return symbols.rename_arrow(row.from_symbol or row.symbol, row.symbol)
    old = row.from_symbol if isinstance(row, Adjustment) else row.symbol
    return symbols.rename_arrow(old, row.to_symbol)


def recorded(event: LoggedEvent) -> Message:
    return Message("recorded by {by} at {at}", by=event.recorded_by, at=in_taipei(event.recorded_at))


def _story(row: Any, company: Company) -> str:
    status = "" if row.status == "trading" else _text(row, "status")
    return "  ".join(filter(None, (shown(row, "name", company(row.underlying)), status, _text(row, "steps"))))


_COMPUTED: dict[str, Callable[[Any, Company], str]] = {
    "underlying": lambda row, company: shown(row, "underlying", row.underlying and company(row.underlying)),
    "contract": lambda row, _: _contract(row),
    "move": lambda row, _: _move(row),
    "month_span": lambda row, _: f"{row.months[0]}…{row.months[-1]}" if len(row.months) > 2 else " ".join(row.months),
    "own": lambda row, _: shown(row, "name", next(iter(row.extra.values()), None)),  # most often the client's name
    "story": _story,
    "recorded": lambda row, _: shown(row, "recorded", recorded(row)),
}
COMPUTED_HEADERS = ("contract",)
_LABELS = {"move": "symbol", "month_span": "months"}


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
    def texts(name: str) -> list[str]:
        made = _COMPUTED.get(name)
        return [made(row, company) if made else _text(row, name) for row in rows]

    def column(spec: str) -> _Column:
        name = spec.removesuffix("?")
        title = shown(rows[0], "name", next(iter(rows[0].extra), None)) if name == "own" else _title(name)
        return _Column(title, texts(name), is_figure([getattr(row, name, None) for row in rows]), name != spec)

    margin = "  " if wanted.heading else ""
    columns = [found for spec in wanted.fitted.split() if any((found := column(spec)).cells)]
    below = _fit(columns, room - len(margin))
    headings = [(name, texts(name)) for name in wanted.heading.split()]
    notes = [(name, _labelled(_title(name), texts(name), name in _LABELLED)) for name in wanted.below.split()]
    if below:
        moved = zip(*(_labelled(found.title, found.cells, True) for found in below), strict=True)
        notes.insert(0, ("", [translated(SEMICOLON).join(filter(None, cells)) for cells in moved]))
    depth = max(len(found.label) for found in columns)
    header = _lines(columns, [[""] * (depth - len(found.label)) + found.label for found in columns], margin)
    lines, last = [click.style(line, bold=True) for line in header], None
    for index in range(len(rows)):
        if headings and (heading := [(name, cells[index]) for name, cells in headings]) != last:
            lines.append(click.style(indented(_heading(last := heading), room, "", "    "), fg="cyan"))
        lines += _lines(columns, [wrapped(found.cells[index], found.width) for found in columns], margin)
        lines += (click.style(indented(c[index], room, margin + "  "), dim=True) for _, c in notes if c[index])
    click.echo("\n".join(lines))


def _fit(columns: list[_Column], room: int) -> list[_Column]:
    """Drops what is optional, then wraps long text. What still has no room is taken out, to stand under its row."""

    def excess() -> int:
        return sum(found.width + 2 for found in columns) - 2 - room

    optional = [found for found in columns if found.is_optional]
    spare = sum(found.width + 2 for found in optional) - excess()
    for found in optional:
        if found.width + 2 <= spare:
            spare -= found.width + 2
        else:
            columns.remove(found)
    for found in sorted(columns, key=lambda found: -found.width):
        if excess() > 0 and not found.is_figure and found.width > _SHORTEST_WRAPPED:
            found.width = max(found.width - excess(), _SHORTEST_WRAPPED)
    below: list[_Column] = []
    while excess() > 0 and len(columns) > 1:
        below.insert(0, columns.pop())
    return below


def _title(name: str) -> str:
    return translated(column_name(_LABELS.get(name, name))).replace("_", " ")


def _labelled(title: str, cells: list[str], is_labelled: bool) -> list[str]:
    return [text and translated(placed(title, text)) for text in cells] if is_labelled else cells


def _heading(parts: list[tuple[str, str]]) -> str:
    subject = "  ".join(text for name, text in parts if name in _SUBJECTS and text)
    said = (
        _labelled(_title(name), [text], name in _LABELLED)[0] for name, text in parts if name not in _SUBJECTS and text
    )
    return f"{subject}  {translated(SEMICOLON).join(said)}".strip()


def _lines(columns: list[_Column], cells: list[list[str]], margin: str) -> Iterator[str]:
    for line in zip_longest(*cells, fillvalue=""):
        parts = (padded(text, found.width, found.is_figure) for found, text in zip(columns, line, strict=True))
        yield (margin + "  ".join(parts)).rstrip()

"""Tables that are fitted to the width of a terminal, by dropping, wrapping or moving columns.

A computed column is one that is not a field of the row, such as `move`, which shows the old and new symbols. `room` is
the width available, in character cells.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

import click

from contract_lifecycle.domain.model import symbols
from contract_lifecycle.domain.model.calendar import in_taipei
from contract_lifecycle.language.catalogue import translated
from contract_lifecycle.language.messages import SEMICOLON, Message, column_name, placed, together
from contract_lifecycle.output.cells import rights_in_brief
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.output.terminal.plain_tables import is_figure, shown
from contract_lifecycle.output.terminal.text_widths import indented, padded, width, wrapped

if TYPE_CHECKING:
    from contract_lifecycle.projections.answers.journal import LoggedEvent

Company = Callable[[str | None], str]  # A function that turns an underlying's code into the code and company name.


# In a heading or under a row, these fields are preceded by their name, since the value alone would be unclear.
_LABELLED_FIELDS = {"disputed", "also", "rights", "source", "sources", "supersedes"}
_HEADING_SUBJECTS = {"date", "account", "underlying", "type"}
# No column is wrapped to less than this width. A narrower column holds codes or single terms, which should stay whole.
_SHORTEST_WRAPPED = 22


def _text(row: Any, name: str) -> str:
    return shown(row, name, getattr(row, name), in_thousands=True)


def _contract(row: Any) -> str:
    """Return a position's contract as its book names it: the symbol, the month, and any strike and right.

    A row about an upcoming change to a position has its single month in `months`, not in `month`.
    """
    held = getattr(row, "from_symbol", row.symbol), *(row.months if hasattr(row, "months") else [row.month])
    return " ".join(filter(None, (*held, _text(row, "strike"), _text(row, "right"))))


def _move(row: Any) -> str:
    """Return the row's symbol, as an arrow from the old symbol to the new if it was renamed.

    A row has `from_symbol` or `to_symbol` or both, and `symbol` stands for the one that it lacks.
    """
    old = getattr(row, "from_symbol", None) or row.symbol
    return symbols.rename_arrow(old, row.to_symbol if hasattr(row, "to_symbol") else row.symbol)


def recorded_by_note(logged: "LoggedEvent") -> Message:
    return Message("recorded by {by} at {at}", by=logged.recorded_by, at=in_taipei(logged.recorded_at))


def _position_summary(row: Any, company: Company) -> str:
    """Return the line under a position: its company, its status unless it is trading, and the steps that changed it."""
    status = "" if row.status == "trading" else _text(row, "status")
    return "  ".join(filter(None, (shown(row, "name", company(row.underlying)), status, _text(row, "steps"))))


def _raised_limit(total: Any) -> Message | None:
    return total.raised_until and Message(
        "the limit is raised through {until}, and falls back to {shares} on {day}",
        until=total.raised_until,
        shares=total.later_limit_shares,
        day=total.falls_back_on,
    )


def _settlement_note(row: Any) -> Message | None:
    """Return the line under a settled position: what an option pays, or the figures behind a future's amount."""
    parts = [
        Message("pays {payoff} a contract", payoff=row.payoff) if row.payoff else None,
        Message("the strike misleads") if row.strike_misleads else None,
        Message("from a price of {price}", price=row.book_price) if row.book_price else None,
        Message("equity adjustment of {amount}", amount=row.equity_adjustment) if row.equity_adjustment != 0 else None,
        *row.missing,
    ]
    return together(parts)


def _underlying(row: Any, company: Company) -> str:
    return shown(row, "underlying", row.underlying and company(row.underlying))


_COMPUTED: dict[str, Callable[[Any, Company], str]] = {
    "underlying": _underlying,
    # The two share a column because either may be long, and they are seldom both long in one row.
    "company_and_cause": lambda row, company: f"{_underlying(row, company)}  {_text(row, 'what')}",
    "contract": lambda row, _: _contract(row),
    "move": lambda row, _: _move(row),
    "month_span": lambda row, _: f"{row.months[0]}…{row.months[-1]}" if len(row.months) > 2 else " ".join(row.months),
    # The `own` column is the first extra column of the user's book, which is most often the client's name.
    "own": lambda row, _: shown(row, "name", next(iter(row.extra.values()), None)),
    "brief_rights": lambda row, _: shown(row, "reason", rights_in_brief(row.rights)),
    "story": _position_summary,
    "raised_limit": lambda row, _: shown(row, "reason", _raised_limit(row)),
    "over_the_limit": lambda *_: translated(Message("over the position limit")),
    "final_price": lambda row, _: shown(row, "reason", Message("final price {price}", price=row.price)),
    "settlement_note": lambda row, _: shown(row, "reason", _settlement_note(row)),
    "recorded": lambda row, _: shown(row, "recorded", recorded_by_note(row)),
}
COMPUTED_HEADERS = ("contract", "company_and_cause")
_TITLE_FIELDS = {"move": "symbol", "month_span": "months"}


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
        compute = _COMPUTED.get(name)
        return [compute(row, company) if compute else _text(row, name) for row in rows]

    def column(spec: str) -> _Column:
        name = spec.removesuffix("?")
        title = shown(rows[0], "name", next(iter(rows[0].extra), None)) if name == "own" else _title(name)
        return _Column(title, texts(name), is_figure([getattr(row, name, None) for row in rows]), name != spec)

    margin = "  " if wanted.heading else ""
    columns = [found for spec in wanted.fitted.split() if any((found := column(spec)).cells)]
    below = _fit(columns, room - len(margin))
    headings = [(name, texts(name)) for name in wanted.heading.split()]
    notes = [(name, _labelled(_title(name), texts(name), name in _LABELLED_FIELDS)) for name in wanted.below.split()]
    if below:
        moved = zip(*(_labelled(found.title, found.cells, True) for found in below), strict=True)
        notes.insert(0, ("", [translated(SEMICOLON).join(filter(None, cells)) for cells in moved]))
    if wanted.footing:
        notes.append(("", _last_of_each_run(texts(wanted.footing), texts("underlying"))))
    depth = max(len(found.label) for found in columns)
    header = _lines(columns, [[""] * (depth - len(found.label)) + found.label for found in columns], margin)
    lines, last_heading = [click.style(line, bold=True) for line in header], None
    for index in range(len(rows)):
        if headings and (heading := [(name, cells[index]) for name, cells in headings]) != last_heading:
            lines.append(click.style(indented(_heading(last_heading := heading), room, "", "    "), fg="cyan"))
        lines += _lines(columns, [wrapped(found.cells[index], found.width) for found in columns], margin)
        lines += (click.style(indented(c[index], room, margin + "  "), dim=True) for _, c in notes if c[index])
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


def _title(name: str) -> str:
    return translated(column_name(_TITLE_FIELDS.get(name, name))).replace("_", " ")


def _labelled(title: str, cells: list[str], is_labelled: bool) -> list[str]:
    return [text and translated(placed(title, text)) for text in cells] if is_labelled else cells


def _heading(parts: list[tuple[str, str]]) -> str:
    subject = "  ".join(text for name, text in parts if name in _HEADING_SUBJECTS and text)
    details = (
        _labelled(_title(name), [text], name in _LABELLED_FIELDS)[0]
        for name, text in parts
        if name not in _HEADING_SUBJECTS and text
    )
    return f"{subject}  {translated(SEMICOLON).join(details)}".strip()


def _lines(columns: list[_Column], cells: list[list[str]], margin: str) -> Iterator[str]:
    for line in zip_longest(*cells, fillvalue=""):
        parts = (padded(text, column.width, column.is_figure) for column, text in zip(columns, line, strict=True))
        yield (margin + "  ".join(parts)).rstrip()

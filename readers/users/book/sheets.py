"""Finds the tables of positions among a file's worksheets or zip members, and says what it leaves out."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from contract_lifecycle.language.catalogue import LOCALES, text_in
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.formats import containers
from contract_lifecycle.readers.formats.cells import key
from contract_lifecycle.readers.formats.containers import Content
from contract_lifecycle.readers.formats.faults import UnreadableError, quoted
from contract_lifecycle.readers.formats.table import ROWS_TO_SEARCH, Row, Table, find_table
from contract_lifecycle.readers.users.book import header_layout, vocabulary
from contract_lifecycle.readers.users.book.header_layout import BookLayout
from contract_lifecycle.readers.users.book.signed_quantities import COUNTS

_EMPTY_JSON_BYTES = 16


def tables(path: str, layout: BookLayout, passed_over: list[Message]) -> Iterator[tuple[Table, Content]]:
    """Yield each visible table of positions with the content that holds it, and add the rest to `passed_over`."""
    file = containers.checked_path(path)
    if file.stat().st_size < _EMPTY_JSON_BYTES and b"".join(file.read_bytes().split()) == b"[]":
        return  # This is what `positions --as-book` writes as JSON once every position has ended.
    headers: list[str] = []
    hidden = None
    for content in containers.contents(file, reads_hidden=False):
        if content.is_hidden:
            passed_over.append(
                hidden := Message("the hidden sheet {sheet}", sheet=content.part or quoted(content.name))
            )
        elif _is_about_sheet(content):
            continue
        elif table := find_table(content.grid_makers, [layout]):
            headers += table.header
            yield table, content
        elif content.part:
            _check_is_no_book(content, layout)
            passed_over.append(Message("{part}, which is no table of positions", part=content.part))
    if not headers:
        if hidden:
            fault = Message("no visible sheet is a book; if the positions are in {sheet}, unhide it", sheet=hidden)
            raise UnreadableError(fault)
        raise containers.no_table(layout)
    if absent := layout.plain.difference(map(key, headers)):
        raise UnreadableError(header_layout.no_header(min(absent), headers))


def _is_about_sheet(content: Content) -> bool:
    """Return whether this is the sheet of our own workbooks that says what was asked."""
    for language in LOCALES:
        if content.name == text_in(language, Message("About")):
            first_cells = [row[:1] for make in content.grid_makers[:1] for _, row in islice(make().rows, 1)]
            return first_cells == [[text_in(language, Message("Question"))]]
    return False


def _check_is_no_book(content: Content, layout: BookLayout) -> None:
    """Refuse a table that has quantities of contracts, though neither its accounts nor its symbols can be found."""
    for make_grid in content.grid_makers:
        top: list[Row] = []
        with suppress(UnreadableError):  # The separator may be the wrong one.
            top.extend(islice(make_grid().rows, ROWS_TO_SEARCH))
        for line, row in top:
            names = set(map(layout.column, row))
            if names & COUNTS and names & {"month", "strike", "right", "side"}:
                raise UnreadableError(layout.missing_columns_fault(layout.required, row), f"{content.part}:{line}")


class Titles(NamedTuple):
    """What the name of a table's worksheet and the titles above its header say of its side."""

    side: int | None  # The side of its rows, up to any heading among them.
    doubtful: str = ""  # A title that may mean that they are short, but has other words too.


def titles(table: Table, content: Content) -> Titles:
    filled = [[cell for cell in row if cell.strip()] for _, row in table.title_rows]
    # A cell with others beside it may be a value, as in "Strategy: | Short", so only a row's sole cell is a heading.
    headings = [content.name, *(row[0] for row in filled if len(row) == 1)]
    sides = set(map(vocabulary.side_of_heading, headings)) - {None}
    if len(sides) == 1:
        return Titles(sides.pop())
    texts = [content.part, content.name, *table.titles, *table.title.split(" | ")]
    # A web page's headings stand between its tables, where no table has them.
    texts += [line for line in table.grid.text.splitlines() if vocabulary.side_of_heading(line)]
    return Titles(None, next(filter(vocabulary.speaks_of_shorts, texts), ""))

"""The table reader, which finds a known header in a grid of cells, whatever file the grid came from.

A *grid* is raw rows of text cells. A *table* is a grid whose header row has been found and matched to a `Layout`.
"""

from __future__ import annotations

import csv
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import chain, islice, zip_longest

from contract_lifecycle.language.errors import InvalidValueError, message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.formats import size_limits
from contract_lifecycle.readers.formats.cells import FAILED_FORMULA, clean, is_blank, key
from contract_lifecycle.readers.formats.faults import UnreadableError, quoted
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.text import Opener, read_lines

Row = tuple[int, list[str]]  # A row of a file: the number of the line that it starts on, and its cells.
_SEPARATORS = ",\t;|"
ROWS_TO_SEARCH = 50  # A table's header must be among this many non-empty rows from the top.


class LinkedCell(str):
    """The text of a web page's cell that has a link, with the link's address as the page writes it."""

    link: str


@dataclass
class Grid:
    rows: Iterator[Row]
    part: str = ""  # The worksheet or zip member that the rows came from, as `[name]`.
    separator: str = ""
    text: str = ""  # All the visible text of the web page that the rows came from, with its titles and footnotes.
    # The fields that a JSON reply has beside its rows, such as its title and dates.
    metadata: Mapping[str, str] = field(default_factory=dict)
    notes: Sequence[str] = ()  # The footnotes that a JSON reply gives for its table.
    row_count: int | None = None  # The number of data rows, if they came from a JSON reply's `data`.
    # For delimited text: a function that opens the file, and the file's encoding. These let a caller parse the text by
    # a faster route than row by row.
    source: tuple[Opener, str] | None = None

    @property
    def miscount(self) -> Message | None:
        """A message if the row total that a JSON reply states differs from the rows that it has, or else None."""
        count = self.row_count
        total = (self.metadata.get("totalCount") or self.metadata.get("total", str(count))).removesuffix(".0")
        return (
            None
            if total == str(count)
            else Message("it has {size:,} of its {total} rows", size=count, total=total[:12])
        )


@dataclass
class Table:
    layout: Layout
    grid: Grid
    line: int  # The line number of the header row.
    header: list[str]
    title_rows: list[Row]  # The rows above the header that are not empty.
    columns: dict[str, int] = field(default_factory=dict)  # For each of our column names: its index in a row.
    # The table's footnotes. A reader adds any footnote that it finds among the rows.
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.notes += self.grid.notes
        for index, name in enumerate(self.layout.columns_of(self.header)):
            if name and self.columns.setdefault(name, index) != index:
                raise UnreadableError(
                    Message("the column `{name}` is there twice; remove one", name=name), self.where(self.line)
                )

    @property
    def titles(self) -> list[str]:
        """The cells of the rows above the header."""
        return [cell for _, cells in self.title_rows for cell in cells]

    @cached_property
    def title(self) -> str:
        """All the text above the table's header, whether it came from title rows, a web page or a JSON reply."""
        # On a web page, the title is the text that comes before the first header cell.
        heading = self.grid.text.partition(next(filter(None, self.header)))[0]
        texts = (" ".join(self.titles), heading, *(self.grid.metadata.get(name, "") for name in ("title", "subtitle")))
        return " | ".join(" ".join(clean(text).split()) for text in texts)

    def names(self) -> list[str]:
        """Return the headers as unique names. A blank or repeated header gets its column's number."""
        names: dict[str, None] = {}
        for number, header in enumerate(self.header, 1):
            name = header.strip() or f"column_{number}"
            while name in names:
                name = f"{name}_{number}"
            names[name] = None
        return list(names)

    def where(self, line: int) -> str:
        return f"{self.grid.part}:{line}"

    def rows(self, given_rows: Iterator[Row] | None = None) -> Iterator[Row]:
        """Yield the rows that hold data, skipping empty rows and repeats of the header.

        A failed spreadsheet formula in a known column raises UnreadableError. If `given_rows` is passed, those rows are
        read in place of the grid's, and their formulas are not checked.
        """
        first_header = self._first_header.strip()
        for count, row in enumerate(given_rows or self.grid.rows):
            if count >= size_limits.ROWS:
                limit = Message("the table is over the limit of {rows:,} rows; split it", rows=size_limits.ROWS)
                raise UnreadableError(limit, self.where(row[0]))
            start = row[1][0].strip() if row[1] else ""
            # A quick look at the first cell accepts nearly every row, so the slower `is_data` is seldom called.
            if (start and first_header not in start) or self.is_data(row[1]):
                if given_rows is None and ("#" in (joined := "".join(row[1])) or "Err:" in joined):
                    self._check_formulas(*row)
                yield row

    def _check_formulas(self, line: int, cells: list[str]) -> None:
        filled = [cell for cell in cells if cell.strip()]
        if cells[0].startswith("#") and (len(filled) == 1 or not FAILED_FORMULA.fullmatch(cells[0])):
            return  # A row that starts with # is a user's comment, and not a failed formula.
        for name, index in self.columns.items():
            if index < len(cells) and FAILED_FORMULA.fullmatch(cells[index]):
                fault = Message(
                    "`{name}` {cells} is a spreadsheet's error; mend it there and save",
                    name=name,
                    cells=quoted(cells[index]),
                )
                raise UnreadableError(fault, self.where(line))

    def is_data(self, cells: list[str]) -> bool:
        """Return whether a row is neither empty nor a repeat of the header, as is left where files were joined."""
        if not "".join(cells).strip():
            return False
        return cells[0].strip("\ufeff ") != self._first_header or list(map(key, cells)) != list(map(key, self.header))

    @cached_property
    def _first_header(self) -> str:
        return self.header[0].strip("\ufeff ")

    def check_whole(self, cells: list[str]) -> None:
        """Raise InvalidValueError if a row is too short. In an exchange's table, that means a cut-off download."""
        if len(cells) < self.cells_needed:
            raise InvalidValueError(
                Message(
                    "the row has {count} of {needed} cells; the file may be cut short",
                    count=len(cells),
                    needed=len(self.header),
                )
            )

    @cached_property
    def cells_needed(self) -> int:
        needed = (*self.layout.required, *self.layout.never_cut)
        return 1 + max(index for name, index in self.columns.items() if name in needed)

    @cached_property
    def _leading_header_count(self) -> int:
        """The number of columns before the first column whose header is blank."""
        return next((at for at, header in enumerate(self.header) if not header.strip()), len(self.header))

    def stray(self, cells: list[str]) -> Message | None:
        """Return a fault if the row has a value under no header, as when a number's comma was not quoted."""
        if len(cells) <= self._leading_header_count:
            return None
        for header, cell in zip_longest(self.header, cells, fillvalue=""):
            if not header.strip() and not is_blank(cell):
                return Message("{cell} is under no column; quote a value that holds a separator", cell=quoted(cell))
        return None

    def named(self, cells: list[str]) -> dict[str, str]:
        """Return a row's non-blank cells, keyed by our column names."""
        given = ((name, cells[index]) for name, index in self.columns.items() if index < len(cells))
        as_text = self.layout.na_is_text
        return {name: cell for name, cell in given if not is_blank(cell) or (name in as_text and key(cell) == "na")}


def delimited(opener: Opener, encoding: str, part: str) -> list[Callable[[], Grid]]:
    """Return one function for each possible separator, which reads the text as a grid with that separator.

    The right separator is the one whose grid shows a known header.
    """

    def grid(separator: str) -> Grid:
        rows = split_lines(read_lines(opener, encoding), separator, part)
        return Grid(rows, part, separator, source=(opener, encoding))

    return [partial(grid, separator) for separator in _SEPARATORS]


def split_lines(lines: Iterator[str], separator: str, part: str, first: int = 1) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = first
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + first
    except csv.Error as error:
        message = Message(
            "a quoted cell is not closed, or text follows its closing quote ({error})", error=message_of(error)
        )
        raise UnreadableError(message, f"{part}:{line}") from None


def find_table(grid_makers: Sequence[Callable[[], Grid]], layouts: Sequence[Layout]) -> Table | None:
    """Return the first table whose header fits one of the layouts, or None if no row looks like a known header.

    Raise UnreadableError if the closest match is a header that lacks a required column.
    """
    nearest: tuple[int, UnreadableError | None] = (1, None)
    for make_grid in grid_makers:
        grid = make_grid()
        filled = (row for row in grid.rows if "".join(row[1]).strip())
        top: list[Row] = []
        failure = None
        try:
            top.extend(islice(filled, ROWS_TO_SEARCH))
        except UnreadableError as error:
            failure = error  # The error is held back, since it may only mean that this separator is the wrong one.
        for index, (line, cells) in enumerate(top):
            below = top[index + 1][1] if index + 1 < len(top) else []
            for layout in layouts:
                header, depth = _header(layout, cells, below)
                found = {layout.column(cell) for cell in header} - {None}
                if not found or not layout.may_have(header):
                    continue
                missing = [name for name in layout.required if name not in found]
                if not missing:
                    if failure:
                        raise failure
                    rest = replace(grid, rows=chain(top[index + depth :], grid.rows))
                    return Table(layout, rest, line, header, top[:index])
                if len(found) - len(missing) / 2 > nearest[0]:
                    message = layout.missing_columns_fault(missing, header)
                    nearest = (len(found), UnreadableError(message, f"{grid.part}:{line}"))
        if failure and not top and not nearest[1]:
            nearest = (1, failure)
    if nearest[1]:
        raise nearest[1]
    return None


def _header(layout: Layout, cells: list[str], below: list[str]) -> tuple[list[str], int]:
    """Return a candidate header, and the number of rows that it takes up.

    A header takes two rows when the lower row divides some columns of the upper row.
    """
    if layout.is_two_row_header(cells, below):
        return [lower if lower.strip() else upper for upper, lower in zip_longest(cells, below, fillvalue="")], 2
    return cells, 1

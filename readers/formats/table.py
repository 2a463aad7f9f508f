"""The one table reader: finds a known header in a grid of cells, whatever file the grid came from."""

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

Row = tuple[int, list[str]]  # the line that it starts on, and its cells
_SEPARATORS = ",\t;|"
_TITLE_ROWS = 50


@dataclass
class Grid:
    rows: Iterator[Row]
    part: str = ""  # a sheet or a zip member, as `[name]`
    separator: str = ""
    text: str = ""  # what a page says outside its table
    about: Mapping[str, str] = field(default_factory=dict)  # what a JSON reply says beside its rows
    notes: Sequence[str] = ()  # under them
    size: int | None = None  # how many rows it has
    source: tuple[Opener, str] | None = None  # of delimited text, with its encoding, for a caller that is in a hurry

    @property
    def miscount(self) -> Message | None:
        """In words, if the reply counts more rows than it has, or fewer."""
        total = (self.about.get("totalCount") or self.about.get("total", str(self.size))).removesuffix(".0")
        return (
            None
            if total == str(self.size)
            else Message("it has {size:,} of its {total} rows", size=self.size, total=total[:12])
        )


@dataclass
class Table:
    layout: Layout
    grid: Grid
    line: int
    header: list[str]
    titles: list[str]
    columns: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)  # a reader adds those that it meets among the rows

    def __post_init__(self) -> None:
        self.notes += self.grid.notes
        for index, name in enumerate(self.layout.columns_of(self.header)):
            if name and self.columns.setdefault(name, index) != index:
                raise UnreadableError(
                    Message("the column `{name}` is there twice; remove one", name=name), self.where(self.line)
                )

    @cached_property
    def title(self) -> str:
        """All that stands above the header, whatever the kind of file."""
        heading = self.grid.text.partition(next(filter(None, self.header)))[0]  # of a web page
        texts = (" ".join(self.titles), heading, *(self.grid.about.get(name, "") for name in ("title", "subtitle")))
        return " | ".join(" ".join(clean(text).split()) for text in texts)

    def names(self) -> list[str]:
        """The header, with a different name for every column."""
        names: dict[str, None] = {}
        for number, header in enumerate(self.header, 1):
            name = header.strip() or f"column_{number}"
            while name in names:
                name = f"{name}_{number}"
            names[name] = None
        return list(names)

    def where(self, line: int) -> str:
        return f"{self.grid.part}:{line}"

    def rows(self, among: Iterator[Row] | None = None) -> Iterator[Row]:
        """Those that hold data. `among` are passed on as they are, and any others must have no failed formula."""
        heading = self._heading.strip()
        for count, row in enumerate(among or self.grid.rows):
            if count >= size_limits.ROWS:
                limit = Message("the table is over the limit of {rows:,} rows; split it", rows=size_limits.ROWS)
                raise UnreadableError(limit, self.where(row[0]))
            start = row[1][0].strip() if row[1] else ""
            if (start and heading not in start) or self.is_data(row[1]):  # nearly always the first, which is quicker
                if among is None and ("#" in (joined := "".join(row[1])) or "Err:" in joined):
                    self._check_formulas(*row)
                yield row

    def _check_formulas(self, line: int, cells: list[str]) -> None:
        filled = [cell for cell in cells if cell.strip()]
        if cells[0].startswith("#") and (len(filled) == 1 or not FAILED_FORMULA.fullmatch(cells[0])):
            return  # a comment
        for name, index in self.columns.items():
            if index < len(cells) and FAILED_FORMULA.fullmatch(cells[index]):
                said = Message(
                    "`{name}` {cells} is a spreadsheet's error; mend it there and save",
                    name=name,
                    cells=quoted(cells[index]),
                )
                raise UnreadableError(said, self.where(line))

    def is_data(self, cells: list[str]) -> bool:
        """Neither empty, nor the header again where files were joined."""
        if not "".join(cells).strip():
            return False
        return cells[0].strip("\ufeff ") != self._heading or list(map(key, cells)) != list(map(key, self.header))

    @cached_property
    def _heading(self) -> str:
        return self.header[0].strip("\ufeff ")

    def check_whole(self, cells: list[str]) -> None:
        """For an exchange's table, where a short row means a download that was cut off."""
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
    def _headed(self) -> int:
        """The columns before the first that has no header."""
        return next((at for at, header in enumerate(self.header) if not header.strip()), len(self.header))

    def stray(self, cells: list[str]) -> Message | None:
        """What is wrong with a row that has a cell under no header, as when a number's comma was not quoted."""
        if len(cells) <= self._headed:
            return None
        for header, cell in zip_longest(self.header, cells, fillvalue=""):
            if not header.strip() and not is_blank(cell):
                return Message("{cell} is under no column; quote a value that holds a separator", cell=quoted(cell))
        return None

    def named(self, cells: list[str]) -> dict[str, str]:
        """A row's cells that are not blank, by column."""
        given = ((name, cells[index]) for name, index in self.columns.items() if index < len(cells))
        as_text = self.layout.na_is_text
        return {name: cell for name, cell in given if not is_blank(cell) or (name in as_text and key(cell) == "na")}


def delimited(opener: Opener, encoding: str, part: str = "") -> list[Callable[[], Grid]]:
    """A way to read the text for each separator. The right one is the one that shows a header."""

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


def find_table(ways: Sequence[Callable[[], Grid]], layouts: Sequence[Layout]) -> Table | None:
    """None where nothing looks like a header. A header that lacks a column is an error."""
    nearest: tuple[int, UnreadableError | None] = (1, None)
    for way in ways:
        grid = way()
        filled = (row for row in grid.rows if "".join(row[1]).strip())
        top: list[Row] = []
        failure = None
        try:
            top.extend(islice(filled, _TITLE_ROWS))
        except UnreadableError as error:
            failure = error  # perhaps only because the separator is wrong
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
                    titles = [cell for _, title in top[:index] for cell in title]
                    rest = replace(grid, rows=chain(top[index + depth :], grid.rows))
                    return Table(layout, rest, line, header, titles)
                if len(found) - len(missing) / 2 > nearest[0]:
                    message = Message(
                        "this looks like {kind}, but it has no column `{missing}`",
                        kind=layout.kind,
                        missing="`, `".join(missing),
                    )
                    message = layout.lacking(message, missing[0], header)
                    nearest = (len(found), UnreadableError(message, f"{grid.part}:{line}"))
        if failure and not top and not nearest[1]:
            nearest = (1, failure)
    if nearest[1]:
        raise nearest[1]
    return None


def _header(layout: Layout, cells: list[str], below: list[str]) -> tuple[list[str], int]:
    """A header may take two rows, the lower one dividing some columns of the upper."""
    if (
        any(map(layout.column, cells))
        and below
        and not below[0].strip()
        and sum(map(bool, map(layout.column, below))) > 1
    ):
        return [lower if lower.strip() else upper for upper, lower in zip_longest(cells, below, fillvalue="")], 2
    return cells, 1

"""A table as frames of text. polars splits the blocks whose every line is plain, and the table reader all the rest.

So a file gives the same cells, lines and messages at either speed.
"""

from collections.abc import Iterator, Sequence
from io import StringIO
from itertools import chain, islice
from typing import IO, NamedTuple

import polars as pl

from contract_lifecycle.readers.formats import size_limits, text
from contract_lifecycle.readers.formats.faults import Faults
from contract_lifecycle.readers.formats.table import Row, Table, split_lines
from contract_lifecycle.readers.taifex.market_data import is_rule

_CHARACTERS_IN_A_CELL = 8
_MOST_TRAILING = 20  # separators past the last column


class Page(NamedTuple):
    frame: pl.DataFrame  # an empty cell is null
    lines: Sequence[int] | pl.Series


def pages(table: Table, names: list[str], cells: int, faults: Faults) -> Iterator[Page]:
    """Of about that many cells each, and at least one page."""
    splitter = _Splitter(table, names, cells, faults)
    first = next(table.grid.rows, None)
    if first is None or table.grid.source is None:
        yield from splitter.by_rows(chain([first] if first else [], table.grid.rows))
        return
    opener, encoding = table.grid.source
    with text.opened(opener, encoding) as file:
        for _ in islice(text.lines_of(file), first[0] - 1):
            pass
        yield from splitter.by_blocks(file, first[0])


class _Splitter:
    def __init__(self, table: Table, names: list[str], cells: int, faults: Faults) -> None:
        self._table, self._names, self._cells, self._faults = table, names, cells, faults
        self._line = 0  # the next to be read

    def _is_data(self, cells: list[str]) -> bool:
        return self._table.is_data(cells) and not is_rule(cells[0])

    def by_rows(self, rows: Iterator[Row]) -> Iterator[Page]:
        table, width = self._table, len(self._names)
        rows, size = (row for row in table.rows(rows) if not is_rule(row[1][0])), max(self._cells // width, 1)
        while True:
            page = list(islice(rows, size))
            for line, cells in page:
                if len(cells) != width:
                    if len(cells) > width and (stray := table.stray(cells)):
                        self._faults.add(table.where(line), stray)
                    cells[:] = (cells + [""] * width)[:width]
            columns = zip(*(cells for _, cells in page), strict=True) if page else [()] * width
            frame = pl.DataFrame([pl.Series(*named, pl.String) for named in zip(self._names, columns, strict=True)])
            yield Page(frame.select(pl.all().replace("", None)), [line for line, _ in page])
            if len(page) < size:
                return

    def by_blocks(self, file: IO[str], line: int) -> Iterator[Page]:
        self._line = line
        while block := file.read(self._cells * _CHARACTERS_IN_A_CELL) + file.readline(size_limits.LINE_CHARACTERS + 1):
            frame = self._split(block if block.endswith("\n") else f"{block}\n")
            if frame is None:
                yield from self.by_rows(self._rows_of(block, file))
            else:
                yield self._without_others(frame)
                self._line += frame.height

    def _rows_of(self, block: str, file: IO[str]) -> Iterator[Row]:
        """Its last row may run on into the file, within quotes."""
        grid, own = self._table.grid, StringIO(block, newline="")

        def lines() -> Iterator[str]:
            for source in (own, file):
                for line in text.lines_of(source, before=self._line - 1):
                    self._line += 1
                    yield line

        for row in split_lines(lines(), grid.separator, grid.part, self._line):
            yield row
            if own.tell() == len(block):
                return

    def _split(self, block: str) -> pl.DataFrame | None:
        """None unless polars and the table reader are sure to agree."""
        separator, width, height = self._table.grid.separator, len(self._names), block.count("\n")
        if height * width > 2 * len(block) or width > size_limits.COLUMNS:  # short rows under a wide header
            return None
        if not pl.Series([block]).str.contains(_plain_lines(separator, width)).item():
            return None
        schema = {f"c{index}": pl.String for index in range(width)}
        source = f"{separator.join(schema)}\n{block}".encode()
        frame = pl.read_csv(source, separator=separator, schema=schema, truncate_ragged_lines=True)
        longest = sum(filter(None, frame.select(pl.all().str.len_bytes().max()).row(0))) + 3 * width + _MOST_TRAILING
        if frame.height != height or longest + 2 > size_limits.LINE_CHARACTERS:
            return None
        if " " in block:
            frame = frame.select(pl.all().str.strip_chars_start(" "))
        return frame.select(pl.all().replace("", None)) if " " in block or '"' in block else frame

    def _without_others(self, frame: pl.DataFrame) -> Page:
        """Few rows could be empty, a header or a rule, and the table reader judges those."""
        first, heading = pl.col("c0"), self._table.header[0].strip("\ufeff ")
        is_odd = first.str.contains("---", literal=True) | ~first.str.contains(r"[\pL\pN]")
        if heading:
            is_odd |= first.str.strip_chars_end(" ") == heading
        doubted = frame.with_row_index().filter(is_odd.fill_null(True))
        others = [row for row, *cells in doubted.iter_rows() if not self._is_data([cell or "" for cell in cells])]
        lines = pl.int_range(frame.height, eager=True)
        if others:
            kept = ~lines.is_in(others)
            frame, lines = frame.filter(kept), lines.filter(kept)
        frame.columns = self._names
        return Page(frame, lines + self._line)


def _plain_lines(separator: str, width: int) -> str:
    """No cell has a line end or a control character, a quote stands only round a whole cell, and no cell is stray."""
    between, odd = f"\\x{ord(separator):02x}", r'"\r\n\x00\x1a\x{feff}'
    cell = f'(?:[^{odd}{between}]*|"(?:[^ {odd}][^{odd}]*)?")'
    return rf"\A(?:{cell}(?:{between}{cell}){{0,{width - 1}}}{between}{{0,{_MOST_TRAILING}}}\r?\n)*\z"

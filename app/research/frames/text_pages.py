"""Splitting a table into pages, which are polars frames of text cells.

A text file is read in blocks of whole lines. polars splits a block if every line in it is plain, which means that it
has no unusual quoting, control character or extra cell. Our slower table reader splits all other blocks. A file gives
the same cells, line numbers and messages either way.
"""

from collections.abc import Iterator, Sequence
from io import StringIO
from itertools import chain, islice
from typing import IO, NamedTuple

import polars as pl

from contract_lifecycle.readers.formats import size_limits, text
from contract_lifecycle.readers.formats.faults import Faults
from contract_lifecycle.readers.formats.table import Row, Table, split_lines
from contract_lifecycle.readers.taifex.market_data import is_dashed_line

_CHARACTERS_IN_A_CELL = 8  # a rough average, to turn a page's size in cells into a block's in characters
_MAX_TRAILING_SEPARATORS = 20  # the most separators that a plain line may have after its last column


class Page(NamedTuple):
    frame: pl.DataFrame  # the cells as text, with null for an empty cell
    lines: Sequence[int] | pl.Series  # each row's line number in the file


def pages(table: Table, names: list[str], cells: int, faults: Faults) -> Iterator[Page]:
    """Yield the table's data rows in pages of about `cells` cells each. An empty table yields one empty page."""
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
        self._line = 0  # the number of the file's next line to be read

    def _is_data(self, cells: list[str]) -> bool:
        """Return whether a row holds data: it is not empty, a repeated header, or the dashes under a header."""
        return self._table.is_data(cells) and not is_dashed_line(cells[0])

    def by_rows(self, rows: Iterator[Row]) -> Iterator[Page]:
        """Yield pages of rows that the table reader has split, each row padded or cut to the header's width."""
        table, width = self._table, len(self._names)
        rows, size = (row for row in table.rows(rows) if not is_dashed_line(row[1][0])), max(self._cells // width, 1)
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
        """Yield pages of the rest of the file, whose next line has the number `line`. polars splits what it can."""
        self._line = line
        while block := file.read(self._cells * _CHARACTERS_IN_A_CELL) + file.readline(size_limits.LINE_CHARACTERS + 1):
            frame = self._split_with_polars(block if block.endswith("\n") else f"{block}\n")
            if frame is None:
                yield from self.by_rows(self._rows_of(block, file))
            else:
                yield self._data_rows(frame)
                self._line += frame.height

    def _rows_of(self, block: str, file: IO[str]) -> Iterator[Row]:
        """Yield the block's rows as the table reader splits them.

        If the block ends inside a quoted cell, the rest of that row is read from the file.
        """
        grid, block_stream = self._table.grid, StringIO(block, newline="")

        def lines() -> Iterator[str]:
            for source in (block_stream, file):
                for line in text.lines_of(source, before=self._line - 1):
                    self._line += 1
                    yield line

        for row in split_lines(lines(), grid.separator, grid.part, self._line):
            yield row
            if block_stream.tell() == len(block):
                return

    def _split_with_polars(self, block: str) -> pl.DataFrame | None:
        """Return the block's cells, or None unless polars is sure to split them just as the table reader would."""
        separator, width, height = self._table.grid.separator, len(self._names), block.count("\n")
        # Short rows under a very wide header would make a huge frame of empty cells.
        if height * width > 2 * len(block) or width > size_limits.COLUMNS:
            return None
        if not pl.Series([block]).str.contains(_plain_lines_pattern(separator, width)).item():
            return None
        schema = {f"c{index}": pl.String for index in range(width)}
        source = f"{separator.join(schema)}\n{block}".encode()
        frame = pl.read_csv(source, separator=separator, schema=schema, truncate_ragged_lines=True)
        longest = (
            sum(filter(None, frame.select(pl.all().str.len_bytes().max()).row(0)))
            + 3 * width
            + _MAX_TRAILING_SEPARATORS
        )
        if frame.height != height or longest + 2 > size_limits.LINE_CHARACTERS:
            return None
        if " " in block:
            frame = frame.select(pl.all().str.strip_chars_start(" "))
        return frame.select(pl.all().replace("", None)) if " " in block or '"' in block else frame

    def _data_rows(self, frame: pl.DataFrame) -> Page:
        """Return the frame as a page, without empty rows, repeated headers and the dashes under a header.

        polars picks the few rows whose first cell looks like one of those, and the table reader judges each of them.
        """
        first, heading = pl.col("c0"), self._table.header[0].strip("\ufeff ")
        is_suspect = first.str.contains("---", literal=True) | ~first.str.contains(r"[\pL\pN]")
        if heading:
            is_suspect |= first.str.strip_chars_end(" ") == heading
        suspects = frame.with_row_index().filter(is_suspect.fill_null(True))
        not_data = [row for row, *cells in suspects.iter_rows() if not self._is_data([cell or "" for cell in cells])]
        lines = pl.int_range(frame.height, eager=True)
        if not_data:
            kept = ~lines.is_in(not_data)
            frame, lines = frame.filter(kept), lines.filter(kept)
        frame.columns = self._names
        return Page(frame, lines + self._line)


def _plain_lines_pattern(separator: str, width: int) -> str:
    """Return a regular expression that matches a block of lines which polars can safely split.

    In such lines no cell holds a line end or a control character, quotes only enclose a whole cell, and no cell lies
    past the last column.
    """
    between, special = f"\\x{ord(separator):02x}", r'"\r\n\x00\x1a\x{feff}'
    cell = f'(?:[^{special}{between}]*|"(?:[^ {special}][^{special}]*)?")'
    return rf"\A(?:{cell}(?:{between}{cell}){{0,{width - 1}}}{between}{{0,{_MAX_TRAILING_SEPARATORS}}}\r?\n)*\z"

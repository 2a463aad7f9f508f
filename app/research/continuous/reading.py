"""Reading daily prices, in one pass, from TAIFEX's daily reports, a user's tables or a frame."""

import os
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from typing import Any

import polars as pl

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message, placed
from contract_lifecycle.language.progress import Progress
from contract_lifecycle.readers.formats.faults import Faults
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.trades import DAILY_PRICES
from contract_lifecycle.research.continuous import price_rows
from contract_lifecycle.research.continuous.daily_prices import Prices
from contract_lifecycle.research.continuous.price_rows import TicksError
from contract_lifecycle.research.frames import batches
from contract_lifecycle.research.frames.batches import Batch
from contract_lifecycle.research.frames.trade_columns import BadCellsError

_FRAME_ROWS_IN_A_BATCH = 200_000


def read_prices(source: Any, prefixes: Collection[str], progress: Progress) -> Prices:
    """Return the prices of the prefixes' futures, from a polars or pandas frame, a file or several files."""
    if isinstance(source, pl.DataFrame | pl.LazyFrame) or batches.is_pandas(source):
        return _read_frame(source.collect() if isinstance(source, pl.LazyFrame) else source, prefixes)
    files = arguments.as_list(source)
    if not all(isinstance(file, str | os.PathLike) for file in files):
        raise InputError(Message("the prices must be files, or a polars or pandas DataFrame"))
    return _FileReader(prefixes).read(arguments.paths(files), progress)


def _read_frame(frame: Any, prefixes: Collection[str]) -> Prices:
    prices, columns = Prices(), batches.columns(frame, DAILY_PRICES)
    for start in range(0, len(frame) or 1, _FRAME_ROWS_IN_A_BATCH):
        part = {name: column.slice(start, _FRAME_ROWS_IN_A_BATCH) for name, column in columns.items()}
        try:
            prices.add(price_rows.parse(part, prefixes, has_semicolons=False), start)
        except BadCellsError as error:
            raise batches.in_a_frame(BadCellsError([(start + row, fault) for row, fault in error.faults])) from None
        except TicksError as error:
            raise InputError(message_of(error)) from None
    if conflicts := prices.conflicts():
        raise batches.in_a_frame(BadCellsError(conflicts))
    return prices


class _FileReader:
    def __init__(self, prefixes: Collection[str]) -> None:
        self._prefixes, self._prices = prefixes, Prices()
        self._rows_read = 0  # in all the files so far

    def read(self, files: Sequence[str], progress: Progress) -> Prices:
        read: list[tuple[str, range, Faults]] = []
        for done, file in enumerate(files):
            faults, first_row = Faults(file), self._rows_read
            try:
                for _ in batches.each(file, DAILY_PRICES, faults, partial(self._add, file)):
                    progress(Message("Reading prices"), done, len(files))
            except TicksError as error:
                raise InputError(placed(file, message_of(error))) from None
            read.append((file, range(first_row, self._rows_read), faults))
        progress(Message("Reading prices"), 1, 1)
        conflicts = self._prices.conflicts()
        for file, rows, faults in read:
            if own := {row - rows.start: fault for row, fault in conflicts if row in rows}:
                _place_faults(file, own, faults)
        if all_faults := [fault for *_, faults in read for fault in faults.in_order()]:
            raise InputError(all_faults)
        return self._prices

    def _add(self, file: str, batch: Batch) -> bool:
        first_row, self._rows_read = self._rows_read, self._rows_read + len(batch.frame)
        columns = batches.columns(batch.frame, DAILY_PRICES)
        if batch.table and batch.table.grid.separator:
            price_rows.check_not_cut(columns)
        found = price_rows.parse(columns, self._prefixes, batch.has_semicolons)
        self._prices.add(found, first_row)
        if found.first_unreadable and not self._prices.first_unreadable:
            row, fault = found.first_unreadable
            self._prices.first_unreadable = placed(file + batch.where(row), fault)
        return True


def _place_faults(file: str, by_row: Mapping[int, Message], faults: Faults) -> None:
    """Add faults that are known only by their rows' indexes in the file, which is read again for their lines.

    Two prices of one day show only when every file has been read, and keeping each row's line would take more memory.
    """
    start = 0
    for batch in batches.each(file, DAILY_PRICES, faults, lambda batch: batch):
        rows = range(start, start := start + len(batch.frame))
        for row in filter(rows.__contains__, by_row):
            faults.add(batch.where(row - rows.start), by_row[row])

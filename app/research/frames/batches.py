"""Reading a file of trades or prices in batches, and finding the columns that we need in a batch or a user's frame.

A batch is a polars frame of bounded size. A layout lists the columns that a kind of table has, each under our name for
it and with the headers that a file may give it.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple, TypeVar

import polars as pl
import pyarrow.parquet as pq

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.formats import containers
from contract_lifecycle.readers.formats.faults import Faults, UnreadableError, damaged, reporting
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.research.frames import text_pages
from contract_lifecycle.research.frames.trade_columns import BadCellsError

BATCH_CELLS = 500_000
T = TypeVar("T")


class Batch(NamedTuple):
    frame: pl.DataFrame
    where: Callable[[int], str]  # gives a row's place in the file, such as ":12", from its index in the frame
    done: int = 0  # for a Parquet file: the number of rows read so far, including this batch
    total: int = 0  # the number of rows in the file, or 0 if they cannot be counted beforehand
    table: Table | None = None  # the table that the rows were read from, or None for a Parquet file

    @property
    def has_semicolons(self) -> bool:
        """Whether semicolons separate the file's cells, in which case a comma in a number may be a decimal mark."""
        return self.table is not None and self.table.grid.separator == ";"


def each(source: str, layout: Layout, faults: Faults, work: Callable[[Batch], T | None]) -> Iterator[T]:
    """Yield the result of `work` for each batch of the file, and stop if `work` returns None.

    A batch with bad cells adds to `faults` and reading goes on, so that one run names every fault.
    """
    with reporting(faults):
        for batch in _batches(source, layout, faults):
            try:
                if (result := work(batch)) is None:
                    break
                yield result
            except BadCellsError as error:
                for row, fault in error.faults:
                    faults.add(batch.where(row), fault)
            except InputError as error:
                raise UnreadableError(
                    message_of(error), batch.table.where(batch.table.line) if batch.table else ""
                ) from None
            if faults.is_full:
                break


def _batches(source: str, layout: Layout, faults: Faults) -> Iterator[Batch]:
    with containers.checked_path(source).open("rb") as file:
        is_parquet = file.read(4) == b"PAR1"
    if is_parquet:
        yield from _parquet_batches(source)
        return
    for table in containers.tables(source, layout):
        for frame, lines in text_pages.pages(table, table.names(), BATCH_CELLS, faults):
            yield Batch(frame, lambda row, of=table, lines=lines: of.where(lines[row]), table=table)  # type: ignore[misc]


def _parquet_batches(source: str) -> Iterator[Batch]:
    with damaged(Message("Parquet file")):
        file = pq.ParquetFile(source, buffer_size=2**20, pre_buffer=False)
        pages = file.iter_batches(max(BATCH_CELLS // max(len(file.schema_arrow), 1), 1))
    done, total = 0, file.metadata.num_rows
    with file:
        while True:
            with damaged(Message("Parquet file")):
                page = next(pages, None) if total else file.schema_arrow.empty_table()
                frame = pl.DataFrame(page)
            yield Batch(frame, lambda row, done=done: f":{done + row + 1}", done + frame.height, total)  # type: ignore[misc]
            done += frame.height
            if done >= total or page is None:
                return


def is_pandas(frame: Any) -> bool:
    return type(frame).__module__.partition(".")[0] == "pandas" and hasattr(frame, "columns")


def column_of(frame: Any, name: Any) -> pl.Series:
    """Return one column of a polars or pandas frame as a polars series.

    A pandas frame is converted one column at a time, so that the columns which we do not need keep their types.
    """
    if isinstance(frame, pl.DataFrame):
        return frame.get_column(name)
    try:
        converted: pl.Series = pl.from_pandas(frame[name])
    except (TypeError, ValueError, pl.exceptions.PolarsError):  # the pandas column holds values of mixed types
        converted = pl.from_pandas(frame[name].astype("string"))
    return converted


def columns(frame: Any, layout: Layout) -> dict[str, pl.Series]:
    """Return the frame's columns that the layout knows, keyed by the layout's names for them."""
    if is_pandas(frame):
        _check_the_index(frame, layout)
    return {name: column_of(frame, header) for name, header in _headers_by_layout_name(frame.columns, layout).items()}


def _check_the_index(frame: Any, layout: Layout) -> None:
    """Raise InputError if a column that the layout requires is only in a pandas frame's index."""
    lacking = set(layout.required) - {layout.column(str(header)) for header in frame.columns}
    for header in frame.index.names:
        if layout.column(str(header)) in lacking:
            raise InputError(
                Message("`{header}` is the frame's index, not a column; call reset_index()", header=header)
            )


def _headers_by_layout_name(names: Iterable[Any], layout: Layout) -> dict[str, Any]:
    """Map the layout's column names to the frame's headers. Raise InputError for a doubled or missing column."""
    found: dict[str, Any] = {}
    for header in names:
        if name := layout.column(str(header)):
            if name in found:
                raise InputError(
                    Message(
                        "both {found} and {own} would be the column `{name}`; rename one",
                        found=repr(found[name]),
                        own=repr(header),
                        name=name,
                    )
                )
            found[name] = header
    if missing := [name for name in layout.required if name not in found]:
        raise InputError(
            Message(
                "there is no column `{missing}`; {kind} needs {required}",
                missing="`, `".join(missing),
                kind=layout.kind,
                required=", ".join(layout.required),
            )
        )
    return found


def in_a_frame(error: BadCellsError) -> InputError:
    """Return the error to show for bad cells in a user's frame, which names each row by its index."""
    return InputError(
        Message("row {row} of the frame, counting from 0: {fault}", row=row, fault=fault) for row, fault in error.faults
    )

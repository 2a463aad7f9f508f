"""Writing the enriched frames to one file: Parquet, CSV, JSON or a workbook."""

import codecs
import re
import shutil
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import fields
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.model.deliverable import Rights
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.control_characters import escaped_json
from contract_lifecycle.output.files.about_sheet import About
from contract_lifecycle.output.files.csv_rows import NUMBER
from contract_lifecycle.projections.common import stored_values
from contract_lifecycle.readers.formats.cells import FORMULA
from contract_lifecycle.readers.users.trades import FIGURES
from contract_lifecycle.research.enrich.column_names import ADDED, added_among

_RIGHTS_IN_JSON = pl.List(pl.Struct({term.name: pl.String for term in fields(Rights)}))


def write_parquet(frames: Iterator[pl.DataFrame], path: Path) -> None:
    with ExitStack() as stack:
        writer = None
        for frame in frames:
            table: pa.Table = frame.to_arrow()
            writer = writer or stack.enter_context(pq.ParquetWriter(path, table.schema))
            writer.write_table(table.cast(writer.schema))


def write_csv(frames: Iterator[pl.DataFrame], path: Path) -> None:
    is_ascii = True
    with path.open("w+b") as file:
        for number, frame in enumerate(frames):
            page = BytesIO()
            _with_formulas_escaped(frame).write_csv(page, include_header=not number, line_terminator="\r\n")
            if is_ascii and not (is_ascii := page.getvalue().isascii()):
                _mark_as_utf8(file)
            file.write(page.getbuffer())


def write_json(frames: Iterator[pl.DataFrame], path: Path) -> None:
    """Write the rows as one JSON array, with a line for each row. The rights are an array, as in `contracts`."""
    with path.open("w", encoding="utf-8", newline="") as file:
        before = "[\n"
        for frame in (frame for frame in frames if frame.height):
            _check_flat(frame)
            rights = frame[added_among(frame.columns)["rights"]].str.json_decode(_RIGHTS_IN_JSON)
            lines = frame.with_columns(rights).write_ndjson().rstrip("\n").split("\n")
            file.write(before + ",\n".join(map(escaped_json, lines)))
            before = ",\n"
        file.write("[]\n" if before == "[\n" else "\n]\n")


def write_sheet(frames: Iterator[pl.DataFrame], path: Path, about: Callable[[], About], typed: bool) -> None:
    """Write the rows as a workbook. The user's columns stay text, except for dates and, with `typed`, figures.

    `about` describes the result, so it is called only after every row has been read.
    """
    # Imported here because it needs the `files` extra.
    from contract_lifecycle.output.files.workbook import Worksheet, write_workbook

    columns: dict[str, list[Any]] = defaultdict(list)
    height, added_names = 0, {name: name for name in ADDED}
    for frame in frames:
        _check_flat(frame)
        added_names = added_among(frame.columns)
        for column in frame:
            is_added = column.name in added_names.values()
            is_kept = is_added or column.dtype == pl.Date or (typed and FIGURES.column(column.name))
            kept = column if is_kept else column.cast(pl.String)
            columns[column.name] += ("" if value is None else value for value in kept)
        height += frame.height
    # The workbook words the rights as it does for `contracts`, and shows None as unknown.
    columns[added_names["rights"]] = [
        stored_values.rights(text or None) if series_id else ""
        for series_id, text in zip(columns["series_id"], columns[added_names["rights"]], strict=True)
    ]
    added = {name: columns.pop(name, []) for name in added_names.values()}
    write_workbook([Worksheet(added, [None] * height, user_columns=columns)], about(), path)


def _check_flat(frame: pl.DataFrame) -> None:
    """Raise InputError if a column holds nested values, bytes or durations, which only Parquet can store."""
    for name, kind in frame.schema.items():
        if kind.is_nested() or kind in (pl.Binary, pl.Duration):
            raise InputError(Message("only Parquet can hold the column {name!r}; write a .parquet file", name=name))


def _mark_as_utf8(file: IO[bytes]) -> None:
    """Insert a UTF-8 byte order mark before what has been written so far.

    Excel needs the mark to read text that is not ASCII, and the first such text may come in any row.
    """
    with TemporaryFile() as spool:
        file.seek(0)
        shutil.copyfileobj(file, spool)
        file.seek(0)
        file.write(codecs.BOM_UTF8)
        spool.seek(0)
        shutil.copyfileobj(spool, file)


def _with_formulas_escaped(frame: pl.DataFrame) -> pl.DataFrame:
    """Return the frame with an apostrophe before any of the user's text that a spreadsheet would run as a formula."""
    _check_flat(frame)
    # The columns get temporary names by position, since polars treats some column names as patterns.
    names, frame.columns = frame.columns, [f"c{index}" for index in range(frame.width)]
    own = list(frame.schema.items())[: names.index(ADDED[0])]
    texts = [pl.col(name).cast(pl.String) for name, kind in own if kind in (pl.String, pl.Categorical, pl.Enum)]
    if texts:
        has_formulas = frame.select(text.str.contains(f"^(?:{FORMULA})").any() for text in texts).row(0)
        frame = frame.with_columns(
            _escape_formulas(text) for text, has_formula in zip(texts, has_formulas, strict=True) if has_formula
        )
    frame.columns = [f"'{name}" if re.match(FORMULA, name) else name for name in names]
    return frame


def _escape_formulas(text: pl.Expr) -> pl.Expr:
    is_formula = text.str.contains(f"^(?:{FORMULA})") & ~text.str.contains(f"^(?:{NUMBER})$")
    return pl.when(is_formula).then("'" + text).otherwise(text).alias(text.meta.output_name())

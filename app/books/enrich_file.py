"""`enrich` from file to file, a batch at a time."""

import codecs
import re
import shutil
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from tempfile import TemporaryFile
from types import MappingProxyType
from typing import NamedTuple

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from contract_lifecycle.books.enrich_frame import Enricher, kept_apart, roles
from contract_lifecycle.books.join import Joiner
from contract_lifecycle.books.trade_columns import BadCellsError
from contract_lifecycle.domain.answers import Enriched
from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.output.csv_rows import FORMULA, NUMBER
from contract_lifecycle.output.whole_file import replacing
from contract_lifecycle.readers.formats import containers
from contract_lifecycle.readers.formats.faults import Faults, UnreadableError, damaged, reporting
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.taifex.market_data import is_rule
from contract_lifecycle.readers.users import trades

BATCH_CELLS = 500_000
_DOUBTS = {
    "unknown_terms": (pl.col("unmatched").is_null() & (pl.col("shares").is_null() | pl.col("cash").is_null())).sum(),
    "incomplete": pl.col("complete").not_().sum(),
}


class _Batch(NamedTuple):
    frame: pl.DataFrame
    where: Callable[[int], str]
    done: int = 0
    total: int = 0  # 0 where the rows cannot be counted beforehand

    def columns(self) -> dict[str, pl.Series]:
        return {name: self.frame[own] for name, own in roles(self.frame.columns).items()}


def enrich_file(enricher: Enricher, source: str, target: str) -> Enriched:
    to_parquet = target.lower().endswith((".parquet", ".pq"))
    if not to_parquet and Path(target).suffix.lower() in (".xlsx", ".ods", ".xls", ".json", ".zip", ".gz"):
        raise InputError(f"{target}: enrich writes CSV, or Parquet if the name ends in .parquet")
    joiner, faults = Joiner(enricher.spans, as_text=not to_parquet), Faults(source)
    reasons: Counter[str | None] = Counter()
    doubts: Counter[str] = Counter()

    def each(work: Callable[[_Batch], pl.DataFrame | None]) -> Iterator[pl.DataFrame]:
        """Goes on past a bad batch, so that one run names every fault."""
        with reporting(faults):
            for batch in _batches(source, faults):
                enricher.viewpoint.store.progress("Enriching", batch.done, batch.total)
                try:
                    if (frame := work(batch)) is None:
                        break
                    yield frame
                except BadCellsError as error:
                    for row, fault in error.faults:
                        faults.add(batch.where(row), fault)
                except InputError as error:
                    raise UnreadableError(str(error)) from None
                if faults.is_full:
                    break

    def note(batch: _Batch) -> pl.DataFrame | None:
        if "settlement" not in (columns := batch.columns()):
            return None
        joiner.note_settlements(columns)
        return batch.frame

    def enrich(batch: _Batch) -> pl.DataFrame:
        added = joiner.terms(batch.columns())
        reasons.update(dict(added["unmatched"].value_counts().iter_rows()))
        doubts.update(added.select(**_DOUBTS).row(0, named=True))
        return batch.frame.rename(kept_apart(batch.frame.columns)).hstack(added)

    for _ in each(note):
        pass
    with replacing(target) as path:
        (_write_parquet if to_parquet else _write_csv)(each(enrich), path)
        if faults:
            raise InputError(faults.in_order())
    enricher.viewpoint.store.progress("Enriching", 1, 1)
    unmatched = {reason: count for reason, count in reasons.most_common() if reason}
    return Enriched(reasons.total(), reasons[None], MappingProxyType(unmatched), **doubts)


def _batches(source: str, faults: Faults) -> Iterator[_Batch]:
    with containers.checked(source).open("rb") as file:
        is_parquet = file.read(4) == b"PAR1"
    if is_parquet:
        yield from _parquet_batches(source)
        return
    header = None
    for table in containers.tables(source, trades.LAYOUT):
        if (header := header or _names(table)) != _names(table):
            raise UnreadableError("its columns differ from the first table's; enrich it apart", table.where(table.line))
        yield from _table_batches(table, header, faults)


def _names(table: Table) -> list[str]:
    """A frame's columns need names, and different ones."""
    names: list[str] = []
    for number, header in enumerate(table.header, 1):
        name = header.strip() or f"column_{number}"
        names.append(f"{name}_{number}" if name in names else name)
    return names


def _table_batches(table: Table, header: list[str], faults: Faults) -> Iterator[_Batch]:
    width = len(header)
    rows = (row for row in table.rows() if not is_rule(row[1][0]))
    while True:
        page = list(islice(rows, BATCH_CELLS // width))
        for line, cells in page:
            if len(cells) != width:
                if len(cells) > width and (stray := table.stray(cells)):
                    faults.add(table.where(line), stray)
                cells[:] = (cells + [""] * width)[:width]
        columns = zip(*(cells for _, cells in page), strict=True) if page else [()] * width
        frame = pl.DataFrame([pl.Series(name, column, pl.String) for name, column in zip(header, columns, strict=True)])
        yield _Batch(frame.select(pl.all().replace("", None)), lambda row, page=page: table.where(page[row][0]))  # type: ignore[misc]
        if len(page) < BATCH_CELLS // width:
            return


def _parquet_batches(source: str) -> Iterator[_Batch]:
    with damaged("Parquet file"):
        file = pq.ParquetFile(source, buffer_size=2**20, pre_buffer=False)
        pages = file.iter_batches(max(BATCH_CELLS // max(len(file.schema_arrow), 1), 1))
    done, total = 0, file.metadata.num_rows
    with file:
        while True:
            with damaged("Parquet file"):
                page = next(pages, None) if total else file.schema_arrow.empty_table()
                frame = pl.DataFrame(page)
            yield _Batch(frame, lambda row, done=done: f":{done + row + 1}", done + frame.height, total)  # type: ignore[misc]
            done += frame.height
            if done >= total or page is None:
                return


def _write_parquet(frames: Iterator[pl.DataFrame], path: Path) -> None:
    with ExitStack() as stack:
        writer = None
        for frame in frames:
            table: pa.Table = frame.to_arrow()
            writer = writer or stack.enter_context(pq.ParquetWriter(path, table.schema))
            writer.write_table(table.cast(writer.schema))


def _as_text_only(name: str) -> pl.Expr:
    text = pl.col(name).cast(pl.String)
    is_formula = text.str.contains(f"^(?:{FORMULA})") & ~text.str.contains(f"^(?:{NUMBER})$")
    return pl.when(is_formula).then("'" + text).otherwise(text).alias(name)


def _write_csv(frames: Iterator[pl.DataFrame], path: Path) -> None:
    """By way of a spool, since only the last row can tell whether Excel will need a byte-order mark."""
    is_ascii = True
    with TemporaryFile() as spool:
        for number, frame in enumerate(frames):
            if nested := [
                name for name, kind in frame.schema.items() if kind.is_nested() or kind in (pl.Binary, pl.Duration)
            ]:
                raise InputError(f"CSV cannot hold the column {nested[0]!r}; write a .parquet file")
            # By position, since polars takes some names for patterns.
            names, frame.columns = frame.columns, [f"c{index}" for index in range(frame.width)]
            texts = [name for name, kind in frame.schema.items() if kind in (pl.String, pl.Categorical, pl.Enum)]
            frame = frame.with_columns(map(_as_text_only, texts))
            frame.columns = [f"'{name}" if re.match(FORMULA, name) else name for name in names]
            text = frame.write_csv(include_header=not number, line_terminator="\r\n")
            is_ascii &= text.isascii()
            spool.write(text.encode())
        spool.seek(0)
        with path.open("wb") as file:
            file.write(b"" if is_ascii else codecs.BOM_UTF8)
            shutil.copyfileobj(spool, file)

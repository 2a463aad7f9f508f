"""`enrich` from file to file, a batch at a time."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

import polars as pl
import pyarrow.parquet as pq

from contract_lifecycle.books import frame_files, text_pages
from contract_lifecycle.books.enrich_frame import Enricher, kept_apart, roles
from contract_lifecycle.books.join import Joiner
from contract_lifecycle.books.trade_columns import BadCellsError
from contract_lifecycle.domain.answers import Enriched
from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.language.phrases import phrase, words_of
from contract_lifecycle.output.about import About
from contract_lifecycle.output.whole_file import replacing
from contract_lifecycle.readers.extras import require
from contract_lifecycle.readers.formats import containers
from contract_lifecycle.readers.formats.faults import Faults, UnreadableError, damaged, reporting
from contract_lifecycle.readers.formats.table import Table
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
    suffix = Path(target).suffix.lower().replace(".pq", ".parquet")
    if suffix in (".ods", ".xls", ".zip", ".gz"):
        raise InputError(phrase("{file}: the name must end in .csv, .json, .xlsx or .parquet", file=target))
    if suffix == ".xlsx":
        require("files", phrase("Writing {suffix}", suffix=suffix))
    joiner, faults = Joiner(enricher.spans, as_text=suffix not in (".parquet", ".xlsx")), Faults(source)
    reasons: Counter[str | None] = Counter()
    doubts: Counter[str] = Counter()

    def each(work: Callable[[_Batch], pl.DataFrame | None]) -> Iterator[pl.DataFrame]:
        """Goes on past a bad batch, so that one run names every fault."""
        with reporting(faults):
            for batch in _batches(source, faults):
                enricher.viewpoint.store.progress(phrase("Enriching"), batch.done, batch.total)
                try:
                    if (frame := work(batch)) is None:
                        break
                    yield frame
                except BadCellsError as error:
                    for row, fault in error.faults:
                        faults.add(batch.where(row), fault)
                except InputError as error:
                    raise UnreadableError(words_of(error)) from None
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

    def about() -> About:
        position = enricher.viewpoint.ask(lambda tables: tables.position, [])
        return About(f"lifecycle enrich {source}", position, not doubts["incomplete"])

    writers: dict[str, Callable[[Iterator[pl.DataFrame], Path], None]] = {
        ".parquet": frame_files.write_parquet,
        ".json": frame_files.write_json,
        ".xlsx": partial(frame_files.write_sheet, about=about),
    }
    for _ in each(note):
        pass
    with replacing(target) as path:
        writers.get(suffix, frame_files.write_csv)(each(enrich), path)
        if faults:
            raise InputError(faults.in_order())
    enricher.viewpoint.store.progress(phrase("Enriching"), 1, 1)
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
        if (header := header or table.names()) != table.names():
            raise UnreadableError(
                phrase("its columns differ from the first table's; enrich it apart"), table.where(table.line)
            )
        yield from _table_batches(table, header, faults)


def _table_batches(table: Table, header: list[str], faults: Faults) -> Iterator[_Batch]:
    for frame, lines in text_pages.pages(table, header, BATCH_CELLS, faults):
        yield _Batch(frame, lambda row, lines=lines: table.where(lines[row]))  # type: ignore[misc]


def _parquet_batches(source: str) -> Iterator[_Batch]:
    with damaged(phrase("Parquet file")):
        file = pq.ParquetFile(source, buffer_size=2**20, pre_buffer=False)
        pages = file.iter_batches(max(BATCH_CELLS // max(len(file.schema_arrow), 1), 1))
    done, total = 0, file.metadata.num_rows
    with file:
        while True:
            with damaged(phrase("Parquet file")):
                page = next(pages, None) if total else file.schema_arrow.empty_table()
                frame = pl.DataFrame(page)
            yield _Batch(frame, lambda row, done=done: f":{done + row + 1}", done + frame.height, total)  # type: ignore[misc]
            done += frame.height
            if done >= total or page is None:
                return

"""`enrich` for files: read a table of trades a batch at a time, add the contract terms, and write another file."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from itertools import accumulate
from pathlib import Path
from types import MappingProxyType

import polars as pl

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.files.about_sheet import About
from contract_lifecycle.output.files.atomic_file import replacing
from contract_lifecycle.readers.extras import require
from contract_lifecycle.readers.formats.faults import Faults
from contract_lifecycle.readers.users import trades
from contract_lifecycle.research.answers import Enriched
from contract_lifecycle.research.enrich import frame_files
from contract_lifecycle.research.enrich.effective_strikes import given_strikes
from contract_lifecycle.research.enrich.enrich_frame import Enricher, extended
from contract_lifecycle.research.enrich.join import Joiner
from contract_lifecycle.research.frames import batches
from contract_lifecycle.research.frames.batches import Batch

_UNCERTAIN_ROW_COUNTS = {
    "unknown_terms": (pl.col("unmatched").is_null() & (pl.col("shares").is_null() | pl.col("cash").is_null())).sum(),
    "incomplete": pl.col("complete").not_().sum(),
    "disputed": pl.col("disputed").count(),
}


def enrich_file(enricher: Enricher, source: str, target: str, typed: bool) -> Enriched:
    """Write the source's rows to the target with the contract terms added, and return how many rows matched.

    A source with settlement prices is read twice. The first pass collects the prices that reference prices need.
    """
    suffix = Path(target).suffix.lower().replace(".pq", ".parquet")
    if suffix in (".ods", ".xls", ".zip", ".gz"):
        raise InputError(Message("{file}: the name must end in .csv, .json, .xlsx or .parquet", file=target))
    if suffix == ".xlsx":
        require("files", Message("Writing {suffix}", suffix=suffix))
    joiner, faults = Joiner(enricher.spans, as_text=suffix not in (".parquet", ".xlsx")), Faults(source)
    reasons: Counter[str | None] = Counter()
    uncertain: Counter[str] = Counter()

    header: list[str] = []

    def columns(batch: Batch) -> dict[str, pl.Series]:
        enricher.view.store.progress(Message("Enriching"), batch.done, batch.total)
        header[:] = header or batch.frame.columns
        if header != batch.frame.columns:
            raise InputError(Message("its columns differ from the first table's; enrich it apart"))
        return batches.columns(batch.frame, trades.LAYOUT)

    def note_settlements(batch: Batch) -> bool | None:
        if "settlement" not in (rows := columns(batch)):
            return None
        joiner.note_settlements(rows)
        return True

    def enrich(batch: Batch) -> pl.DataFrame:
        rows = columns(batch)
        added = joiner.terms(rows, given_strikes(batch.frame, rows["symbol"], batch.has_semicolons))
        reasons.update(dict(added["unmatched"].value_counts().iter_rows()))
        uncertain.update(added.select(**_UNCERTAIN_ROW_COUNTS).row(0, named=True))
        frame: pl.DataFrame = extended(batch.frame, added, typed, batch.has_semicolons)
        return frame

    def about() -> About:
        position = enricher.view.ask(lambda tables: tables.position, [])
        return About(f"lifecycle enrich {source}", position, not (uncertain["incomplete"] or uncertain["disputed"]))

    writers: dict[str, Callable[[Iterator[pl.DataFrame], Path], None]] = {
        ".parquet": frame_files.write_parquet,
        ".json": frame_files.write_json,
        ".xlsx": partial(frame_files.write_sheet, about=about, typed=typed),
    }
    if suffix == ".xlsx":
        _check_a_sheet_can_hold(source)
    for _ in batches.each(source, trades.LAYOUT, faults, note_settlements):
        pass
    with replacing(target) as path:
        writers.get(suffix, frame_files.write_csv)(batches.each(source, trades.LAYOUT, faults, enrich), path)
        if faults:
            raise InputError(faults.in_order())
    enricher.view.store.progress(Message("Enriching"), 1, 1)
    unmatched = {reason: count for reason, count in reasons.most_common() if reason}
    uncertain["unreadable_strikes"] = joiner.unreadable_strikes
    return Enriched(reasons.total(), reasons[None], MappingProxyType(unmatched), **uncertain)


def _check_a_sheet_can_hold(source: str) -> None:
    """Raise InputError as soon as the source's rows pass a sheet's limit. Counting them takes little time or memory."""
    # Imported here because it needs the `files` extra.
    from contract_lifecycle.output.files.workbook import check_size

    # The source's faults are reported by the pass that enriches it.
    heights = batches.each(source, trades.LAYOUT, Faults(source), lambda batch: batch.frame.height)
    for rows in accumulate(heights):
        check_size(rows)

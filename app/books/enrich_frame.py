"""`enrich` for a polars or pandas frame."""

from collections.abc import Iterable
from datetime import date
from typing import Any

import polars as pl

from contract_lifecycle.books.join import ADDED, Joiner
from contract_lifecycle.books.span_columns import SpanColumns
from contract_lifecycle.books.trade_columns import BadCellsError
from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.language.phrases import phrase
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.readers.users.trades import LAYOUT
from contract_lifecycle.replay.viewpoint import Viewpoint


class Enricher:
    """Keeps the spans' columns for as long as the log stays the same."""

    def __init__(self, viewpoint: Viewpoint) -> None:
        self.viewpoint = viewpoint
        self._spans: SpanColumns | None = None

    def spans(self, until: date) -> SpanColumns:
        def current(tables: Tables) -> SpanColumns:
            if (
                self._spans is None
                or self._spans.version[0] != tables.digest
                or self._spans.version[1] < tables.horizon
            ):
                self._spans = SpanColumns(tables)
            return self._spans

        return self.viewpoint.ask(current, [None], until)

    def enrich(self, frame: Any) -> Any:
        if isinstance(frame, pl.LazyFrame):
            return self.enrich(frame.collect()).lazy()
        if isinstance(frame, pl.DataFrame):
            added = self._terms({name: frame[own] for name, own in roles(frame.columns).items()})
            return frame.rename(kept_apart(frame.columns)).hstack(added)
        if type(frame).__module__.partition(".")[0] != "pandas" or not hasattr(frame, "columns"):
            raise InputError(phrase("enrich takes a polars or pandas DataFrame, not {name}", name=type(frame).__name__))
        # Only the columns that are needed cross over, so the user's own keep their types and their index.
        added = self._terms({name: _from_pandas(frame[own]) for name, own in roles(frame.columns).items()})
        in_pandas = added.to_pandas(use_pyarrow_extension_array=True)
        return frame.rename(columns=kept_apart(frame.columns)).assign(**{name: in_pandas[name].array for name in ADDED})

    def _terms(self, rows: dict[str, pl.Series]) -> pl.DataFrame:
        joiner = Joiner(self.spans, as_text=False)
        try:
            if "settlement" in rows:
                joiner.note_settlements(rows)
            return joiner.terms(rows)
        except BadCellsError as error:
            raise InputError(
                phrase("row {row} of the frame, counting from 0: {fault}", row=row, fault=fault)
                for row, fault in error.faults
            ) from None


def _from_pandas(column: Any) -> pl.Series:
    try:
        converted: pl.Series = pl.from_pandas(column)
    except (TypeError, ValueError, pl.exceptions.PolarsError):  # values of mixed types
        converted = pl.from_pandas(column.astype("string"))
    return converted


def roles(names: Iterable[Any]) -> dict[str, Any]:
    """Which of the user's columns is the date, the symbol, and so on."""
    found: dict[str, Any] = {}
    for own in names:
        if name := LAYOUT.column(str(own)):
            if name in found:
                raise InputError(
                    phrase(
                        "both {found!r} and {own!r} would be the column `{name}`; rename one",
                        found=found[name],
                        own=own,
                        name=name,
                    )
                )
            found[name] = own
    if missing := [name for name in LAYOUT.required if name not in found]:
        raise InputError(
            phrase(
                "there is no column `{missing}`; enrich needs {required}",
                missing="`, `".join(missing),
                required=", ".join(LAYOUT.required),
            )
        )
    return found


def kept_apart(names: Iterable[Any]) -> dict[str, str]:
    """New names for the user's columns that have the name of an added one."""
    taken = set(names)
    renamed = {}
    for name in taken.intersection(ADDED):
        renamed[name] = f"{name}_original"
        while renamed[name] in taken:
            renamed[name] += "_"
    return renamed

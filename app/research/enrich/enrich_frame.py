"""`enrich` for frames: add the contract terms to the rows of a polars or pandas frame."""

from datetime import date
from typing import Any

import polars as pl

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.frames import pandas_array
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.readers.users.trades import LAYOUT
from contract_lifecycle.replay.store_view import StoreView
from contract_lifecycle.research.enrich import column_names
from contract_lifecycle.research.enrich.effective_strikes import given_strikes
from contract_lifecycle.research.enrich.join import Joiner
from contract_lifecycle.research.enrich.span_columns import SpanColumns
from contract_lifecycle.research.frames import batches, typed_figures
from contract_lifecycle.research.frames.trade_columns import BadCellsError


class Enricher:
    """Adds contract terms to trades. It caches every contract's terms in memory for as long as the log is unchanged."""

    def __init__(self, view: StoreView) -> None:
        self.view = view
        self._spans: SpanColumns | None = None

    def spans(self, until: date) -> SpanColumns:
        """Return every contract's terms through `until`, from the cache unless the log or the horizon has moved on."""

        def current(tables: Tables) -> SpanColumns:
            if (
                self._spans is None
                or self._spans.version[0] != tables.digest
                or self._spans.version[1] < tables.horizon
            ):
                self._spans = SpanColumns(tables)
            return self._spans

        return self.view.ask(current, [None], until)

    def enrich(self, frame: Any, typed: bool) -> Any:
        if isinstance(frame, pl.LazyFrame):
            return self.enrich(frame.collect(), typed).lazy()
        if not (isinstance(frame, pl.DataFrame) or batches.is_pandas(frame)):
            raise InputError(
                Message(
                    "enrich takes a polars or pandas DataFrame, not {name}; for a file, use enrich_file",
                    name=type(frame).__name__,
                )
            )
        joiner, rows = Joiner(self.spans, as_text=False), batches.columns(frame, LAYOUT)
        try:
            if "settlement" in rows:
                joiner.note_settlements(rows)
            return extended(frame, joiner.terms(rows, given_strikes(frame, rows["symbol"])), typed)
        except BadCellsError as error:
            raise batches.in_a_frame(error) from None


def extended(frame: Any, added: pl.DataFrame, typed: bool, has_semicolons: bool = False) -> Any:
    """Return the user's frame with the added columns. With `typed`, also convert its figures and add the notional."""
    figures: dict[Any, pl.Series] = {}
    if typed:
        figures, notional = typed_figures.typed(frame, added["multiplier"], has_semicolons)
        added = added.hstack([notional]).select(column_names.ADDED_WHEN_TYPED)
    added = added.rename(column_names.new_names_of_added(list(frame.columns)))
    renamed = column_names.new_names_of_given(frame.columns, added.columns)
    if isinstance(frame, pl.DataFrame):
        return frame.rename(renamed).with_columns(*figures.values()).hstack(added)
    new = figures | {column.name: column for column in added}
    arrays = {name: pandas_array(column.to_arrow()) for name, column in new.items()}
    return frame.rename(columns=renamed).assign(**arrays)

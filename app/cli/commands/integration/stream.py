"""The `stream` command, which shows lifecycle events as JSON, or flattened for a table."""

from typing import Any

from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.query_commands import command_for
from contract_lifecycle.output.rows import stream_rows
from contract_lifecycle.queries.changes.stream import LINE_COLUMNS, ROW_COLUMNS, STREAM, list_lifecycle_events
from contract_lifecycle.queries.common.remarks import remarks_of
from contract_lifecycle.queries.underlyings import company_names
from contract_lifecycle.replay.store_view import StoreView


@command_for(STREAM)
def stream(view: StoreView, out: Output, require_complete: bool, **given: Any) -> None:
    events = list_lifecycle_events(view, **given)
    if out.format in ("json", "parquet"):
        out.rows(events, STREAM.columns)
    elif out.format == "text" and not out.is_wide:
        out.rows([line for event in events for line in stream_rows.lines(event)], LINE_COLUMNS)
    else:
        out.rows(stream_rows.rows(events, company_names(view)), ROW_COLUMNS)
    out.remark(remarks_of(STREAM, view, events, **given), require_complete)

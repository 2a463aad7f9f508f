"""The `panel` command. Its query is declared here and not with the others, so that the server has no route for it."""

from typing import Any

from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.query_commands import command_for
from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.queries.common.declaration import Parameter, Query
from contract_lifecycle.queries.common.parameters import FROM, NAME, TO
from contract_lifecycle.queries.common.remarks import remarks_of
from contract_lifecycle.queries.panel import list_panel, market_days, remarks
from contract_lifecycle.replay.store_view import StoreView
from contract_lifecycle.research.panel.rows import PanelRow

_MOST_ROWS_IN_A_TABLE = 100_000
_PANEL = Query(
    name="panel",
    help="""List the live contracts of every trading day in a period.

    There is a row for each trading day and live series. A row has the date, and the fields of `contracts` except the
    lists `rights` and `also`. The field `whole_market` is false on days when some products may be missing.
    Example: lifecycle panel --from 2023-08-01 --to 2023-12-31 -o panel.csv
    """,
    ask=list_panel,
    parameters=(
        NAME,
        FROM._replace(help="The first day of the period. Default: the first day on which a contract is known."),
        TO._replace(help="The last day of the period. Default: today in Taipei."),
        Parameter(
            "as_announced",
            "Work out each day's rows from only the facts that had been announced by that day, to avoid look-ahead.",
            flag="as-announced",
            takes="switch",
        ),
    ),
    columns=Columns(
        PanelRow,
        piped="date underlying symbol month shares cash multiplier last_trading_day status basis complete seen_live "
        "whole_market reason",
        fitted="symbol month shares cash multiplier? last_trading_day status basis complete",
        heading="date underlying reason",
    ),
    remarks=remarks,
    takes_require_complete=True,
    market_days=market_days,
)


@command_for(_PANEL)
def panel(view: StoreView, out: Output, require_complete: bool, **arguments: Any) -> None:
    def check_rows(count: int) -> None:
        out.check_size(count)
        if out.format == "text" and count > _MOST_ROWS_IN_A_TABLE:
            raise InputError(
                Message(
                    "that is more than {rows:,} rows, too many for a table; give -o FILE, --csv or --json",
                    rows=_MOST_ROWS_IN_A_TABLE,
                )
            )

    rows = list_panel(view, **arguments, check_rows=check_rows)
    out.rows(list(rows) if out.format == "text" else rows, _PANEL.columns)
    out.remark(remarks_of(_PANEL, view, rows, **arguments), require_complete)

"""The queries about contracts and their terms: the live ones of a day, one series on another day, and histories."""

from datetime import date
from typing import Any

from contract_lifecycle.domain.facts.stored.streams import prefix_stream
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.output.rows.flat_terms import ContractRow, contract_rows
from contract_lifecycle.projections import contracts
from contract_lifecycle.projections.answers.contracts import Contract, Followed, Period
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.series import follow
from contract_lifecycle.queries.common import closed_days, coverage_warnings, market_scope, names, server_limits
from contract_lifecycle.queries.common.declaration import Query, Remarks
from contract_lifecycle.queries.common.parameters import FROM, MONTH, NAME, ON, SYMBOL, TO
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Day, Named
from contract_lifecycle.replay.store_view import StoreView


def list_contracts(view: StoreView, name: Named | None = None, on: Day | None = None) -> list[Contract[Message]]:
    wanted, day = names.resolve(view, name, on), arguments.day(on)

    def query(t: Tables) -> list[Contract[Message]]:
        rows = contracts.live(t, wanted, day)
        return rows if wanted.text else market_scope.marked(t, rows, lambda _: day)

    return view.ask(query, [wanted.stream], day)


def _remarks_on_contracts(view: StoreView, rows: list[Contract[Message]], name: str | None, on: date | None) -> Remarks:
    day = arguments.day(on)
    if rows:
        remarks = coverage_warnings.remarks_on_rows(view, rows, name, day)
        return remarks._replace(
            notes=closed_days.notes(view, day, day), is_provisional=any(row.provisional for row in rows)
        )
    return remarks_on_no_contract(view, name, day, day)


def remarks_on_no_contract(view: StoreView, name: str | None, start: date, end: date) -> Remarks:
    """Return why no contract of that name was live in a period, and whether the sources cover it."""
    why, gap = names.why_empty(view, name, end), coverage_warnings.of_days(view, name, start, end)
    return Remarks([why], gap is None, warning_if_required=gap and Message("this answer is incomplete: {gap}", gap=gap))


def _check_the_day(name: str | None, on: Day | None) -> None:
    server_limits.within_reach(name, arguments.day(on))


def _market_days(on: date | None, **_: Any) -> market_scope.Days:
    day = arguments.day(on)
    return market_scope.Days(day, day)


CONTRACTS = Query(
    name="contracts",
    help="""List the contracts that are live on a day, with their terms.

    Each row is one series: one month of a future or an option, which keeps its id when its symbol changes. NAME is an
    underlying's code or short name, a prefix, a symbol, or a contract code such as CDFL3.
    Example: lifecycle contracts 2886 --on 2023-12-08
    """,
    ask=list_contracts,
    parameters=(NAME, ON),
    columns=Columns(
        Contract,
        piped="underlying symbol month shares cash rights multiplier last_trading_day status basis complete seen_live "
        "reason also",
        fitted="symbol month shares cash multiplier? last_trading_day status basis complete",
        heading="underlying also rights reason",
    ),
    remarks=_remarks_on_contracts,
    takes_require_complete=True,
    api_limit=_check_the_day,
    market_days=_market_days,
    csv_form=(Columns(ContractRow), contract_rows),
)


def follow_series(
    view: StoreView, symbol: str, month: str | None = None, start: Day | None = None, end: Day | None = None
) -> Followed[Message]:
    first, other = arguments.day(start), arguments.day(end)
    code = arguments.contract(symbol, month, first)
    streams = [prefix_stream(code.symbol)]
    return view.ask(lambda t: follow.follow(t, code.symbol, code.month, first, other), streams, first)


def _remarks_on_followed(view: StoreView, found: Followed[Message], start: date, end: date | None, **_: Any) -> Remarks:
    return coverage_warnings.remarks_on_rows(view, [found], found.underlying, max(start, arguments.day(end)))


FOLLOW = Query(
    name="follow",
    help="""Find what a contract became, or what it was before.

    Name the contract by the symbol that it had on the day of --from. The answer gives the same series on the day of
    --to, and the sum of its equity adjustments between the two days.
    Example: lifecycle follow CLF 202312 --from 2023-08-09 --to 2023-12-08
    """,
    ask=follow_series,
    parameters=(
        SYMBOL,
        MONTH,
        FROM._replace(help="A day on which the series had this symbol.", required=True),
        TO._replace(help="The day to follow the series to, which may be earlier or later. Default: today in Taipei."),
    ),
    columns=Columns(Followed),
    returns_a_list=False,
    remarks=_remarks_on_followed,
    takes_require_complete=True,
)


def list_periods(
    view: StoreView, name: Named | None = None, start: Day | None = None, end: Day | None = None
) -> list[Period[Message]]:
    """Return the periods of each matching series: the runs of days through which its terms and status stayed the same.

    `LedgerView.timeline` and the audit page's timelines show them. This query has no command.
    """
    wanted = names.resolve(view, name, start or end)
    first, last = arguments.day(start, date.min), arguments.day_if_given(end)
    until = last or (wanted.series_id.first_day if wanted.series_id else first)
    days = arguments.period(first, last or date.max)
    return view.ask(lambda t: follow.timeline(t, wanted, *days), [wanted.stream], until)

"""The query that says whether each live series could trade, day by day."""

from datetime import date

from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.projections import tradability
from contract_lifecycle.projections.answers.contracts import Tradability
from contract_lifecycle.queries.common import coverage_warnings, market_scope, names, server_limits
from contract_lifecycle.queries.common.declaration import Query, Remarks
from contract_lifecycle.queries.common.parameters import FROM, NAME, TO
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Day, Named
from contract_lifecycle.replay.store_view import StoreView


def list_tradability(
    view: StoreView, name: Named | None = None, start: Day | None = None, end: Day | None = None
) -> list[Tradability[Message]]:
    wanted, first = names.resolve(view, name, start or end), arguments.day(start or end)
    first, last = arguments.period(first, arguments.day(end, first))
    return view.ask(lambda t: tradability.between(t, wanted, first, last), [wanted.stream], last)


def _remarks(
    view: StoreView, rows: list[Tradability[Message]], name: str | None, start: date | None, end: date | None
) -> Remarks:
    if not rows:
        why = names.why_empty(view, name, start or end)
        gap = coverage_warnings.of_days(view, name, arguments.day(start or end), arguments.day(end or start))
        return Remarks([why], is_complete=gap is None)
    gap = coverage_warnings.of_days(view, name, start or rows[0].date, end or rows[-1].date)
    return coverage_warnings.remarks_on_a_list(gap)._replace(is_provisional=any(row.provisional for row in rows))


def _market_days(start: date | None, end: date | None, **_: object) -> market_scope.Days:
    first = arguments.day(start or end)
    return market_scope.Days(first, end or first, closed_days_too=True)


TRADABILITY = Query(
    name="tradability",
    help="""Show whether each contract could trade, day by day.

    If you give only one of --from and --to, that one day is shown. If you give neither, today is shown.
    Example: lifecycle tradability CL2 --from 2023-12-08 --to 2023-12-11
    """,
    ask=list_tradability,
    parameters=(NAME, FROM, TO),
    columns=Columns(
        Tradability,
        piped="date underlying symbol month status new_listings seen_live reason",
        fitted="symbol month status new_listings seen_live",
        heading="date underlying reason",
    ),
    remarks=_remarks,
    api_limit=server_limits.check_period,
    market_days=_market_days,
)

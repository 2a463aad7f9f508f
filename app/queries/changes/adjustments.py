"""The query that lists what each corporate action did to the contracts."""

from collections.abc import Sized
from datetime import date

from contract_lifecycle.domain.model.calendar import FIRST_DAY, LAST_DAY
from contract_lifecycle.language.messages import Message, in_context
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.output.rows.flat_terms import AdjustmentRow, adjustment_rows
from contract_lifecycle.projections import adjustments, problems
from contract_lifecycle.projections.answers.adjustments import Adjustment
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.queries.common import coverage_warnings, market_scope, names
from contract_lifecycle.queries.common.declaration import Query, Remarks
from contract_lifecycle.queries.common.parameters import FROM, NAME, TO
from contract_lifecycle.queries.common.source_coverage import get_freshness
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Day, Named
from contract_lifecycle.replay.store_view import StoreView

_CALLED_OFF_SHOWN = 5


def list_adjustments(
    view: StoreView, name: Named | None = None, start: Day | None = None, end: Day | None = None
) -> list[Adjustment[Message]]:
    return page_of_adjustments(view, slice(None), name, start, end)[0]


def page_of_adjustments(
    view: StoreView, page: slice, name: Named | None, start: Day | None, end: Day | None
) -> tuple[list[Adjustment[Message]], int]:
    """Return one page of the matching adjustments, and how many match in all. Only that page's rows are read."""
    wanted, last = names.resolve(view, name, start or end), arguments.day(end, LAST_DAY)
    first, last = arguments.period(arguments.day(start, min(FIRST_DAY, last)), last)

    def query(t: Tables) -> tuple[list[Adjustment[Message]], int]:
        rows = adjustments.between(t, wanted, first, last, page)
        marked = rows if wanted.text else market_scope.marked(t, rows, lambda row: row.date)
        return marked, adjustments.count(t, wanted, first, last)

    return view.ask(query, [wanted.stream])


def _remarks(view: StoreView, rows: Sized, name: str | None, start: date | None, end: date | None) -> Remarks:
    if not rows:
        names.check_name(view, name)
    nothing = Message(
        "no adjustment of {name} took place from {start} to {end}",
        name=name or in_context("all of them", "any underlying"),
        start=start or get_freshness(view, name).start,
        end=arguments.day(end),
    )
    remarks = coverage_warnings.remarks_on_a_list(
        coverage_warnings.of_days(view, name, start, end), bool(rows), nothing
    )
    return remarks._replace(notes=_called_off(view, name, start or FIRST_DAY, end or LAST_DAY))


def _called_off(view: StoreView, name: str | None, start: Day, end: Day) -> list[Message]:
    """Return a note for each of the latest announced actions of those days that did not take place."""
    wanted, days = names.resolve(view, name), (arguments.day(start), arguments.day(end))
    found = view.ask(lambda t: problems.called_off(t, wanted, *days), [wanted.stream])
    notes = [problem.message for problem in found[-_CALLED_OFF_SHOWN:]]
    if (more := len(found) - len(notes)) > 0:
        notes.append(Message("{count:,} earlier announced actions are not applied either", count=more))
    return notes


ADJUSTMENTS = Query(
    name="adjustments",
    help="""List what each corporate action did to the contracts.

    There is a row for each symbol that was adjusted, with its shares and cash afterwards and its equity adjustment.
    Example: lifecycle adjustments 2886 --from 2023-01-01
    """,
    ask=list_adjustments,
    parameters=(NAME, FROM, TO),
    columns=Columns(
        Adjustment,
        piped="date underlying from_symbol to_symbol shares cash equity_adjustment basis months also rights",
        fitted="move shares also cash equity_adjustment basis month_span?",
        heading="date underlying what",
        below="brief_rights",
    ),
    remarks=_remarks,
    takes_require_complete=True,
    csv_form=(Columns(AdjustmentRow), adjustment_rows),
    market_days=market_scope.between,
)

"""The `coverage` query's declaration and remarks. Its function is in common/, since most remarks need it too."""

from datetime import date

from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.projections.answers.coverage import Coverage
from contract_lifecycle.queries.common import coverage_warnings, market_scope, names
from contract_lifecycle.queries.common.declaration import Query, Remarks
from contract_lifecycle.queries.common.parameters import FROM, NAME, TO
from contract_lifecycle.queries.common.source_coverage import list_coverage
from contract_lifecycle.replay.store_view import StoreView


def _remarks(
    view: StoreView, rows: list[Coverage[Message]], name: str | None, start: date | None, end: date | None
) -> Remarks:
    if not rows:
        return Remarks([names.why_empty(view, name, end or start)], is_complete=False)
    dispute = coverage_warnings.disputed(rows)
    return Remarks(is_complete=all(row.complete for row in rows) and not dispute, warning=dispute)


COVERAGE = Query(
    name="coverage",
    help="""Show for which days every corporate action is known.

    Each row is a period of one underlying. The row says which sources cover the period, or which kinds of corporate
    action no source covers. Without --from and --to, the periods run from each underlying's first known day to today.
    Example: lifecycle coverage 2886 --to 2023-12-31
    """,
    ask=list_coverage,
    parameters=(NAME, FROM, TO),
    columns=Columns(
        Coverage,
        piped="underlying start end complete missing sources",
        fitted="start end complete missing",
        heading="underlying",
        below="sources",
    ),
    remarks=_remarks,
    takes_require_complete=True,
    market_days=market_scope.between,
)

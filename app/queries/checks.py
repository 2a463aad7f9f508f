"""The queries that say how far a store can be trusted: `coverage`, and the open problems of `check`."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from contract_lifecycle.language.messages import Message, concatenated
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.projections import problems
from contract_lifecycle.projections.answers.coverage import Coverage, Problem
from contract_lifecycle.projections.problems import TOPICS
from contract_lifecycle.queries.common import coverage_warnings, market_scope, names
from contract_lifecycle.queries.common.declaration import Query, Remarks
from contract_lifecycle.queries.common.freshness_notes import freshness_note
from contract_lifecycle.queries.common.parameters import FROM, NAME, TO
from contract_lifecycle.queries.common.source_coverage import get_freshness, list_coverage
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Named
from contract_lifecycle.replay.store_view import StoreView

_TO_DO = {
    "restated": Message("Look at the restatements of these signed days, and sign them again"),
    "missed_action": Message("Load the actions that the sources show to be missing. Answers across them are unknown"),
    "false_coverage": Message("Fetch again the days that a source was wrongly taken to cover"),
    "omitted_action": Message("Settle the actions that one source has and another lacks"),
    "repeated_action": Message("Settle the ex-dates that may have moved"),
    "unread_announcement": Message("Read these announcements, which may halt, list or delist a product"),
    "product_gone": Message("Record how these products ended"),
    "symbol_in_doubt": Message("Load a daily report from after these mergers, to settle their new symbols"),
    "product_unlisted": Message("Import a newer list of underlyings, which has these products"),
    "unknown_deliverable": Message("Supply the shares or cash that no source gives"),
    "sources_differ": Message("Look into the figures on which sources disagree"),
    "months_differ": Message("Record the suspensions, halts or closures that explain these months"),
    "unknown_rights": Message("Supply the terms of these rights issues"),
    "cannot_apply": Message("Load the products of the events that cannot apply, or retract them"),
}


def problems_by_task(problems: Sequence[Problem[Message]]) -> list[tuple[Message, list[Problem[Message]]]]:
    """Group the problems under the task that would mend them.

    The most serious task comes first, and each task's problems are in order from the latest to the earliest.
    """
    by_topic = defaultdict(list)
    for problem in reversed(problems):
        by_topic[problem.topic].append(problem)
    return [(_TO_DO[topic], by_topic[topic]) for topic in TOPICS if topic in by_topic]


def list_problems(view: StoreView, name: Named | None = None) -> list[Problem[Message]]:
    wanted = names.resolve(view, name)
    return view.ask(lambda t: problems.listed_by_check(t, wanted), [wanted.stream])


def _remarks_on_problems(view: StoreView, rows: list[Problem[Message]], name: str | None) -> Remarks:
    note = freshness_note(get_freshness(view, name), arguments.today())
    return Remarks([note if rows else concatenated(Message("no open problems; "), note)])


CHECK = Query(
    name="check",
    help="""List the open problems, and say how to mend each one.

    The most serious problems come first. The command also says how recent the sources are. The exit status is 1 if any
    problem is open.
    Example: lifecycle check --detail
    """,
    ask=list_problems,
    parameters=(NAME,),
    columns=Columns(
        Problem,
        piped="date underlying kind source message id",
        fitted="id date underlying kind",
        below="message source",
    ),
    remarks=_remarks_on_problems,
)


def _remarks_on_coverage(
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
    remarks=_remarks_on_coverage,
    takes_require_complete=True,
    market_days=market_scope.between,
)

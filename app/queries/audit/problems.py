"""The query of `check`: the open problems, and the task that would mend each."""

from collections import defaultdict
from collections.abc import Sequence

from contract_lifecycle.language.messages import Message, concatenated
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.projections import problems
from contract_lifecycle.projections.answers.coverage import Problem
from contract_lifecycle.projections.problems import TOPICS
from contract_lifecycle.queries.common import names
from contract_lifecycle.queries.common.declaration import Query, Remarks
from contract_lifecycle.queries.common.freshness_notes import freshness_note
from contract_lifecycle.queries.common.parameters import NAME
from contract_lifecycle.queries.common.source_coverage import get_freshness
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


def _remarks(view: StoreView, rows: list[Problem[Message]], name: str | None) -> Remarks:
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
    remarks=_remarks,
)

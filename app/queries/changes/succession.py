"""The query that gives the graph of which symbol became which."""

from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.projections import succession
from contract_lifecycle.projections.answers.adjustments import Edge, Succession
from contract_lifecycle.queries.common import coverage_warnings, market_scope, names
from contract_lifecycle.queries.common.declaration import Query, Remarks
from contract_lifecycle.queries.common.parameters import NAME
from contract_lifecycle.readers.users.arguments import Named
from contract_lifecycle.replay.store_view import StoreView


def get_succession(view: StoreView, name: Named | None = None) -> Succession[Message]:
    wanted = names.resolve(view, name)
    return view.ask(lambda t: succession.graph(t, wanted), [wanted.stream])


def _remarks(view: StoreView, graph: Succession[Message], name: str | None) -> Remarks:
    if not graph.nodes:
        return Remarks([names.why_empty(view, name)], is_complete=False)
    return coverage_warnings.remarks_on_a_list(coverage_warnings.of_days(view, name, None, None))


SUCCESSION = Query(
    name="succession",
    help="""Show which symbol became which, through renames and mergers.

    Example: lifecycle succession 2886 --mermaid
    """,
    ask=get_succession,
    parameters=(NAME,),
    columns=Columns(Succession),
    returns_a_list=False,
    remarks=_remarks,
    market_days=market_scope.between,
)


# A table cannot hold a graph, so CSV, Parquet and workbooks list the succession graph's edges.
EDGE_COLUMNS = Columns(Edge)

"""The queries for which days the sources cover, and how recent the sources are.

Most commands use them to say whether an answer is complete.
"""

from datetime import date

from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.answers.coverage import Coverage, Freshness
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.coverage import periods
from contract_lifecycle.projections.series import why_not_live
from contract_lifecycle.queries.common import names
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Day, Named
from contract_lifecycle.replay.store_view import StoreView


def list_coverage(
    view: StoreView,
    name: Named | None = None,
    start: Day | None = None,
    end: Day | None = None,
    with_shared_sources: bool = True,
) -> list[Coverage[Message]]:
    wanted, first, last = names.resolve(view, name), arguments.day_if_given(start), arguments.day_if_given(end)
    arguments.period(first or date.min, last or date.max)
    today = arguments.today()
    return view.ask(
        lambda t: periods.between(t, _codes(t, wanted), first, last, today, with_shared_sources), [wanted.stream]
    )


def get_freshness(view: StoreView, name: Named | None = None) -> Freshness:
    wanted = names.resolve(view, name)
    return view.ask(lambda t: periods.freshness(t, _codes(t, wanted)), [wanted.stream])


def _codes(tables: Tables, name: Name) -> list[str] | None:
    """Return the codes of the underlyings that the name stands for. An empty name gives None, which means all."""
    return why_not_live.owners(tables, name) if name.text else None

"""Choosing the state of knowledge that a query is answered from: the whole log, or only the facts known earlier."""

from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Day, Moment
from contract_lifecycle.replay.store_view import StoreView


def as_known(view: StoreView, at: Moment | None = None, announced_by: Day | None = None) -> StoreView:
    """Return a view of only the facts that were recorded up to a log position or a time, and announced by a day."""
    day = arguments.day_if_given(announced_by)
    return view.as_known(arguments.moment(at), day)

"""The notes and the warning that go with a query's answer. Commands and the API both get theirs here, so they agree."""

from typing import Any

from contract_lifecycle.language.messages import Message, together
from contract_lifecycle.queries.common import market_scope, names
from contract_lifecycle.queries.common.declaration import Query, Remarks
from contract_lifecycle.replay.store_view import StoreView


def remarks_of(query: Query, view: StoreView, answer: Any, /, **arguments: Any) -> Remarks:
    """Return the query's own remarks on its answer and, if it was given no name, what is known of the whole market."""
    if query.remarks is None:
        return Remarks(list(filter(None, [names.nothing_known_yet(view)])))
    remarks = query.remarks(view, answer, **arguments)
    if why := note_of_a_time_before_the_log(view):
        # The query's own notes would say that nothing is loaded, as if the store were empty.
        remarks = remarks._replace(notes=[why])
    days = market_days_of(query, **arguments)
    return remarks._replace(market=remarks.market or market_scope.whole_market(view, days)) if days else remarks


def note_of_a_time_before_the_log(view: StoreView) -> Message | None:
    """Return the note that nothing had been recorded by the view's `--known-at`, or None if something had."""
    return names.nothing_known_yet(view) if view.at and not view.at[0] else None


def market_days_of(query: Query, /, **arguments: Any) -> market_scope.Days | None:
    """Return the days on which a question asks about the whole market, or None if it is no such question."""
    if query.market_days and market_scope.is_of_the_market(arguments["name"]):
        return query.market_days(**arguments)
    return None


def note_lines(remarks: Remarks) -> list[Message]:
    """Return the notes. If the whole market is not known, the note that nothing happened is worded more cautiously."""
    market, absence = remarks.market, remarks.absence
    if market and not market.is_known:
        absence = absence and Message("nothing was found for the underlyings that are loaded")
    known = market_scope.in_words(market) if market and market.is_known else None
    return [*remarks.notes, *filter(None, (absence, known))]


def warning_line(remarks: Remarks, as_if_required: bool = True, with_provisional: bool = True) -> Message | None:
    """Return all the warnings as one line, or None if there is none."""
    market = remarks.market
    return together(
        (
            remarks.warning,
            remarks.warning_if_required if as_if_required else None,
            market_scope.in_words(market) if market and not market.is_known else None,
            Message("some of these dates are past the known calendar, so they are provisional")
            if remarks.is_provisional and with_provisional
            else None,
        )
    )

"""What a question with no NAME says of the whole market: whether it is known, and how many underlyings it looked at."""

from collections.abc import Callable
from datetime import date
from functools import cache
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from contract_lifecycle.domain.model.calendar import period_in_words
from contract_lifecycle.language.messages import COMMA, Message, concatenated, joined
from contract_lifecycle.projections.common.name_filter import name_of
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.coverage.whole_market import MarketDays, WholeMarket, first_day
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.replay.store_view import StoreView

if TYPE_CHECKING:
    from contract_lifecycle.projections.answers.adjustments import Adjustment
    from contract_lifecycle.projections.answers.changes import Upcoming
    from contract_lifecycle.projections.answers.contracts import Contract

Row = TypeVar("Row", "Contract[Message]", "Adjustment[Message]", "Upcoming[Message]")
_PRODUCTS_NAMED = 3


class Days(NamedTuple):
    """The days on which the whole market must be known, for an answer to be about all of it."""

    start: date | None  # None stands for the first day of the sources.
    end: date
    closed_days_too: bool = False  # Whether closed days count too, because the answer has rows for them.


def between(start: date | None = None, end: date | None = None, **_: object) -> Days:
    """Return the days of a question about a period, which ends today unless it says otherwise."""
    return Days(start, end or max(arguments.today(), start or date.min))


def up_to_today(start: date | None, end: date) -> Days:
    """Return the days of a question that looks ahead. No source can give a day to come, so today stands for those."""
    today = arguments.today()
    return Days(start and min(start, today), min(end, today))


def is_of_the_market(name: str | None) -> bool:
    return not name_of(name).text


def whole_market(view: StoreView, days: Days) -> WholeMarket:
    def query(t: Tables) -> WholeMarket:
        start = days.start or min(first_day(t) or days.end, days.end)
        return MarketDays(t, start, days.end).summary(days.closed_days_too)

    return view.ask(query, [None], days.end)


def marked(t: Tables, rows: list[Row], day_of: Callable[[Row], date]) -> list[Row]:
    """Set `whole_market` on each row for its own day, and return the rows. They must be new, and not yet shared."""
    if not rows:
        return rows
    days = [day_of(row) for row in rows]
    is_known = cache(MarketDays(t, min(days), max(days)).is_known)
    for row, day in zip(rows, days, strict=True):
        # Copying each frozen row would double the time that the whole market's adjustments take.
        object.__setattr__(row, "whole_market", is_known(day))
    return rows


def in_words(market: WholeMarket) -> Message:
    """Return the line that says whether the whole market is known, and how many underlyings were looked at."""
    count, unknown = market.underlyings, market.unknown_days
    looked_at = Message("1 underlying") if count == 1 else Message("{count:,} underlyings", count=count)
    if market.is_known:
        return Message(
            "the whole market is known {days}; this answer looked at {underlyings}",
            days=period_in_words(market.start, market.end),
            underlyings=looked_at,
        )
    days = period_in_words(unknown[0], unknown[-1])
    if len(unknown) > 1:
        days = Message("on {count:,} days {period}", count=len(unknown), period=days)
    what = (
        Message("no source gives the whole market's options {days}", days=days)
        if market.lacks_only_options and not market.unowned
        else Message("no source gives the whole market {days}", days=days)
    )
    unowned = Message(
        " (no source names the underlying of {count:,} of the reported products, such as {symbols})",
        count=len(market.unowned),
        symbols=joined(COMMA, market.unowned[:_PRODUCTS_NAMED]),
    )
    return Message(
        "{what}, so this answer looked at only {underlyings}",
        what=concatenated(what, unowned) if market.unowned else what,
        underlyings=looked_at,
    )


def warning_of(view: StoreView, days: Days) -> Message | None:
    """Return the line of `in_words` if the whole market is not known on the days, and otherwise None."""
    market = whole_market(view, days)
    return None if market.is_known else in_words(market)

"""Limits on the size of one request to the audit page or its API, so that it cannot hold up every other user."""

from datetime import date, timedelta

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Day

_MARKET_DAYS_AHEAD = 731
_MOST_DAYS, _MOST_MARKET_DAYS = 366, 31


def within_reach(name: str | None, day: date) -> date:
    """Return the day, or raise InputError if it is over two years ahead and the request is for the whole market.

    Working out every product's monthly rolls that far ahead would hold up the server's other users.
    """
    if not name and day > arguments.day(None) + timedelta(_MARKET_DAYS_AHEAD):
        raise InputError(
            Message(
                "{day} is more than two years ahead, too far for the whole market; ask about one underlying", day=day
            )
        )
    return day


def check_period(name: str | None, start: Day | None, end: Day | None) -> None:
    """Raise InputError if the period is too long or too far ahead for a query whose answer grows with each day.

    If only one bound is given, the period is that single day.
    """
    first = arguments.day(start or end)
    last = within_reach(name, arguments.day(end, first))
    if (last - first).days >= (_MOST_DAYS if name else _MOST_MARKET_DAYS):
        raise InputError(f"ask for at most {_MOST_DAYS} days of one name, or {_MOST_MARKET_DAYS} of the whole market")

"""How much one request to the audit page or its API may ask, so that it cannot hold up every other reader."""

from datetime import date, timedelta

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Day

_MARKET_DAYS_AHEAD = 731
_MOST_DAYS, _MOST_MARKET_DAYS = 366, 31


def within_reach(name: str | None, day: date) -> date:
    """Rolling the whole market far ahead would hold up every other reader."""
    if not name and day > arguments.day(None) + timedelta(_MARKET_DAYS_AHEAD):
        raise InputError(
            Message(
                "{day} is more than two years ahead, too far for the whole market; ask about one underlying", day=day
            )
        )
    return day


def check_period(name: str | None, start: Day | None, end: Day | None) -> None:
    """For a query that has rows for each day. With one bound, the period is that day alone."""
    first = arguments.day(start or end)
    last = within_reach(name, arguments.day(end, first))
    if (last - first).days >= (_MOST_DAYS if name else _MOST_MARKET_DAYS):
        raise InputError(f"ask for at most {_MOST_DAYS} days of one name, or {_MOST_MARKET_DAYS} of the whole market")

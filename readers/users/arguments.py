"""Parses and checks the arguments that callers pass to a Ledger. A bad argument raises InputError."""

import getpass
import os
import re
import sys
from collections.abc import Collection, Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from operator import index
from typing import Any, SupportsIndex

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.model.calendar import LAST_DAY, TAIPEI, in_range
from contract_lifecycle.domain.model.identifiers.contract_codes import ContractCode, decode
from contract_lifecycle.domain.model.identifiers.contract_months import MONTH
from contract_lifecycle.domain.model.identifiers.symbols import SYMBOL, OptionRight, Symbol
from contract_lifecycle.language.catalogue import Language, language_named
from contract_lifecycle.language.errors import InvalidValueError, message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers import spellings
from contract_lifecycle.readers.formats import cells, times

Day = date | str
Moment = int | datetime | Day  # A point in the log's history: a position in the log, or a time.
# A name to look up, such as a code or a symbol. An integer is an underlying's code without its leading zeros.
Named = str | int
Amount = Decimal | int | str
File = str | os.PathLike[str]
EventTypes = Iterable[str | type] | str | type | None  # Types of lifecycle event, each as its name or its class.
# The kinds of data that `backfill` can fetch.
BACKFILL_KINDS = (
    "calendar",
    "products",
    "actions",
    "reports",
    "settlements",
    "closes",
    "delistings",
    "notices",
    "announcements",
)
_DAYS_AHEAD = {
    word: ahead
    for ahead, words in enumerate(
        (("yesterday", "昨天", "昨日"), ("today", "今天", "今日"), ("tomorrow", "明天", "明日")), -1
    )
    for word in words
}
MOST_DAYS_AHEAD = 366
_LONGEST_CODE = 6
_STREAM_AHEAD = timedelta(days=7)
_MOST_YEARS_PUBLISHED_AHEAD = 10
# The most trading days before expiry that a continuous price series may roll. The furthest listed month always has more
# days left than this.
_MOST_ROLL_DAYS = 100


def today() -> date:
    return datetime.now(TAIPEI).date()


def day(value: Day | None, default: date | None = None) -> date:
    """Return the day that an argument means. None means `default`, or today in Taipei if there is no default."""
    if value is None:
        return default or today()
    if isinstance(value, str) and (ahead := _DAYS_AHEAD.get(cells.key(value))) is not None:
        return today() + timedelta(ahead)
    if isinstance(value, datetime):
        value = (value.astimezone(TAIPEI) if value.tzinfo else value).date()
    try:
        return in_range(value if isinstance(value, date) else times.parse_date(str(value)))
    except ValueError as error:
        raise InputError(Message("{value} {fault}", value=repr(str(value)[:60]), fault=message_of(error))) from None


def day_if_given(value: Day | None) -> date | None:
    return day(value) if value else None


def is_a_day(value: object) -> bool:
    """Return whether an argument is a date, or text that can only be one. A stock's code has at most six digits."""
    if not isinstance(value, str) or len(value) <= _LONGEST_CODE:
        return isinstance(value, date)
    try:
        times.parse_date(value)
    except ValueError:
        return False
    return True


def moment(value: Moment | None, day_begins: bool = False) -> int | datetime | None:
    """Return the log position, or the time with its zone, that an argument means.

    A time without a zone is taken as Taipei time. A date alone means the end of that day, or its start if `day_begins`.
    """
    if isinstance(value, str):
        cleaned = cells.clean(value)
        try:
            if re.fullmatch(r"-?\d{1,18}", cleaned):
                value = int(cleaned)
            else:
                value = _timestamp(cleaned) if re.search(times.TIME_AFTER_DATE, cleaned) else day(cleaned)
        except ValueError:
            fix = Message("give an event's position, or a time such as 2026-06-11T09:00+08:00")
            raise InputError(
                Message("{said!r} is not a position or a time; {fix}", said=cleaned[:60], fix=fix)
            ) from None
    if isinstance(value, date):
        exact = value if isinstance(value, datetime) else datetime.combine(value, time.min if day_begins else time.max)
        if not 1900 < exact.year < 3000:
            raise InputError(Message("{exact} is out of range", exact=exact))
        return exact if exact.tzinfo else exact.replace(tzinfo=TAIPEI)
    if value is not None and value < 0:
        raise InputError(Message("a position is 0, for before the first event, or more"))
    return value


def _timestamp(text: str) -> datetime:
    try:
        # Python's parser goes first, since it knows rarer ISO 8601 forms than ours.
        return datetime.fromisoformat(text)
    except ValueError:
        return times.parse_moment(text)


def contract_code(text: str, near: date) -> ContractCode | None:
    """Return the stock or ETF contract that the text names, or None if it names none.

    The text is a code such as CDFL3, or a symbol and then any spelling of a month. A code has only the last digit of
    its year, so we take the year closest to `near`.
    """
    word = cells.clean(text).upper()
    code = decode(word, near) or ContractCode(word[:3], spellings.parse_month(word[3:].lstrip(" -_/")))
    return code if SYMBOL.fullmatch(code.symbol) and MONTH.fullmatch(code.month) else None


def contract(symbol: str, month: str | None, near: date) -> ContractCode:
    """Return the contract that a symbol and a month name, both in their standard spellings.

    The month may be left out if `symbol` is a full code, such as CDF202312 or CDFL3.
    """
    code, symbol = contract_code(symbol, near), cells.clean(symbol).upper()
    month = spellings.parse_month(str(month or ""))
    if code and month not in ("", code.month):
        fault = Message(
            "{symbol} is of {own}, not {month}; leave the month out", symbol=symbol, own=code.month, month=month[:20]
        )
        raise InputError(fault)
    if code:
        return code
    if not month:
        fault = Message(
            "{word!r} is not one contract; give one such as CDF 202312, CDF202312 or CDFL3", word=symbol[:20]
        )
        raise InputError(fault)
    faults = []
    if not SYMBOL.fullmatch(symbol):
        faults.append(Message("{symbol!r} is not a symbol; give one such as CDF, CDO, CD1 or CDA", symbol=symbol[:20]))
    if not MONTH.fullmatch(month):
        faults.append(Message("{month!r} is not a month; give one such as 202312 or 202609W4", month=month[:20]))
    if faults:
        raise InputError(faults)
    return ContractCode(symbol, month)


def amount(value: Amount, what: Message, zero: bool = False) -> Decimal:
    # Imported here to keep start-up fast.
    from contract_lifecycle.domain.facts.term_types import MAX_PRICE, check_amount

    try:
        return check_amount(cells.parse_number(value) if isinstance(value, str) else value, MAX_PRICE, zero=zero)
    except ValueError as error:
        raise InputError(
            Message("{what} {value} {fault}", what=what, value=repr(str(value)[:60]), fault=message_of(error))
        ) from None


def limit(value: Amount | None) -> Decimal | None:
    return None if value is None else amount(value, Message("the limit"), zero=True)


def period(start: date, end: date) -> tuple[date, date]:
    if end < start:
        raise InputError(
            Message("the period ends on {end}, before it starts on {start}; swap the dates", end=end, start=start)
        )
    return start, end


def stream_days(start: Day | None, end: Day | None) -> tuple[date, date]:
    """Return the first and last day of lifecycle events to list: by default, all up to a week from today."""
    first, last = day(start, date.min), day(end, today() + _STREAM_AHEAD)
    if end is None and last < first:
        raise InputError(
            Message(
                "the stream ends a week from today, on {end}; give a last day to go on from {start}",
                end=last,
                start=first,
            )
        )
    return period(first, last)


def last_day_to_publish(through: Day | None) -> date:
    """Return the last day whose lifecycle events to publish, which is a week from today by default."""
    last = day(through, today() + _STREAM_AHEAD)
    if last.year > today().year + _MOST_YEARS_PUBLISHED_AHEAD:
        raise InputError(
            Message(
                "{day} is more than {most} years ahead, and the feed never moves back; give an earlier day",
                day=last,
                most=_MOST_YEARS_PUBLISHED_AHEAD,
            )
        )
    return last


def feed_position(after: int) -> int:
    fault = Message("a position in the feed is a whole number: 0, for before the first entry, or more")
    return _whole_number(after, fault, 0)


def most_entries(limit: int | None) -> int | None:
    fault = Message("the limit must be a whole number, 1 or more")
    return None if limit is None else _whole_number(limit, fault, 1)


def seconds_to_wait(wait: float) -> float:
    if not (isinstance(wait, int | float) and wait >= 0):
        raise InputError(Message("the wait must be a number of seconds, 0 or more"))
    return wait


def greatest_age(days: int | None) -> int | None:
    fault = Message("the greatest age must be a whole number of days, 0 or more")
    return None if days is None else _whole_number(days, fault, 0)


def event_types(types: EventTypes) -> list[str] | None:
    """Return the checked names of the lifecycle event types that were asked for, or None to mean every type."""
    # Imported here to keep start-up fast.
    from contract_lifecycle.domain.lifecycle import EVENT_CLASSES, TYPE_OF

    names = [TYPE_OF.get(one, one.__name__) if isinstance(one, type) else str(one) for one in as_list(types)]
    given = [cells.clean(name).lower().replace("-", "_") for name in names]
    check_among(given, EVENT_CLASSES, Message("type of lifecycle event"))
    return sorted(set(given)) or None


def _whole_number(number: object, fault: Message, least: int, most: int = sys.maxsize) -> int:
    """Return the number as an int. Raise InputError with `fault` unless it is a whole number from `least` to `most`."""
    if not isinstance(number, SupportsIndex) or isinstance(number, bool) or not least <= index(number) <= most:
        raise InputError(fault)
    return index(number)


def option(
    code: ContractCode, typed: str, strike: Amount | None, right: OptionRight | None
) -> tuple[Decimal, OptionRight] | None:
    """Return the strike and the right (call or put) to settle an option with, or None if neither is given.

    They come from the contract's code, or from the separate arguments. `typed` is the code as the user wrote it.
    """
    given = None if strike is None else amount(strike, Message("the strike"))
    if code.strike:
        if right not in (None, code.right) or given not in (None, code.strike):
            raise InputError(Message("{code} gives another strike or right; leave them out", code=typed))
        given, right = code.strike, code.right
    if (given is None) != (right is None) or right not in (None, "call", "put"):
        raise InputError(Message("a payoff needs both a strike and call or put"))
    if right and Symbol(code.symbol).kind == "future":
        raise InputError(Message("{symbol} is a future, so it has no strike", symbol=code.symbol))
    return (given, right) if given is not None and right else None


def last_day_ahead(on: date, days: int) -> date:
    """Return the last day of a look-ahead of `days` days from `on`, capped at the last day that is supported."""
    fault = Message("the days ahead must be a whole number from 1 to {most}", most=MOST_DAYS_AHEAD)
    return min(on + timedelta(_whole_number(days, fault, 1, MOST_DAYS_AHEAD)), LAST_DAY)


def roll_days(days: int) -> int:
    fault = Message("the roll days must be a whole number from 0 to {most}", most=_MOST_ROLL_DAYS)
    return _whole_number(days, fault, 0, _MOST_ROLL_DAYS)


def language(name: str) -> Language:
    if found := language_named(name):
        return found
    raise InputError(Message("there is no language {name!r}; use en or zh", name=name[:20]))


def as_list(values: object) -> list[Any]:
    """Return an argument as a list, whether it was given as None, as one value or as many."""
    if values is None:
        return []
    return list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]


def check_among(given: Iterable[str], known: Collection[str], what: Message) -> None:
    """Raise InputError if any given name is not a known one. `what` is the noun for such a name in the message."""
    if unknown := sorted(set(map(str, given)).difference(known)):
        raise InputError(
            Message(
                "there is no {what} {unknown!r}; use {known}",
                what=what,
                unknown=unknown[0][:40],
                known=", ".join(known),
            )
        )


def text(value: str, what: Message) -> str:
    # Imported here to keep start-up fast.
    from contract_lifecycle.domain.facts.term_types import check_text

    try:
        if not value.strip():
            raise InvalidValueError(Message("is empty; say it in a few words"))
        return check_text(value.strip())
    except ValueError as error:
        raise InputError(Message("{value} {fault}", value=what, fault=message_of(error))) from None


def worker_count(count: int) -> int:
    fault = Message("the number of workers must be a whole number, 1 or more")
    return _whole_number(count, fault, 1)


def recorder(by: str | None) -> str:
    """Return the name to record as the author of a change: `by`, or LIFECYCLE_USER, or the login name."""
    if by := by or os.environ.get("LIFECYCLE_USER"):
        return text(by, Message("the recorder's name"))
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # In a container, the current user may have no login name.
        return "unknown"


def is_pdf(report: File) -> bool:
    """Return whether a report's file name asks for PDF. Any other report is written as HTML.

    A name with another format's suffix, such as .xlsx, is refused, so that HTML is never saved under that name.
    """
    suffix = os.path.splitext(os.fspath(report).rstrip(". "))[1].lower()
    if suffix in (".csv", ".doc", ".docx", ".json", ".ods", ".odt", ".parquet", ".xls", ".xlsx"):
        raise InputError(Message("{file}: a report's name must end in .html or .pdf", file=os.fspath(report)))
    return suffix == ".pdf"


def check_not_empty(name: Named | None, fix: Message) -> None:
    """Raise InputError if the name is blank text, so that a script's unset variable cannot mean the whole market."""
    if isinstance(name, str) and not name.strip():
        raise InputError(Message("the name is empty; {fix}", fix=fix))


def path(file: File) -> str:
    """Return a path as text, with a leading ~ replaced by the home folder, as a shell would do."""
    return os.path.expanduser(file)


def paths(files: Iterable[File] | File) -> list[str]:
    found = [path(file) for file in ([files] if isinstance(files, str | os.PathLike) else files)]
    if not found:
        raise InputError(Message("no file was given"))
    return found

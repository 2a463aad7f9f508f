"""What callers pass to a Ledger, checked."""

import getpass
import os
import re
from collections.abc import Collection, Iterable
from datetime import date, datetime, time
from decimal import Decimal

from contract_lifecycle.domain.calendar import TAIPEI, in_range
from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.symbols import MONTH, SYMBOL
from contract_lifecycle.readers import spellings
from contract_lifecycle.readers.formats import cells, times

Day = date | str
Amount = Decimal | int | str
File = str | os.PathLike[str]
KINDS = ("calendar", "products", "actions", "reports", "settlements", "closes")  # of what `backfill` fetches


def today() -> date:
    return datetime.now(TAIPEI).date()


def day(value: Day | None, default: date | None = None) -> date:
    """None is the default, or else today in Taipei."""
    if value is None:
        return default or today()
    if isinstance(value, datetime):
        value = (value.astimezone(TAIPEI) if value.tzinfo else value).date()
    try:
        return in_range(value if isinstance(value, date) else times.parse_date(str(value)))
    except ValueError as error:
        raise InputError(f"{str(value)[:60]!r} {error}") from None


def day_if_given(value: Day | None) -> date | None:
    return day(value) if value else None


def moment(value: int | datetime | date | str | None) -> int | datetime | None:
    """A position, or a time. A time without a zone is Taipei's, and a day runs to its end."""
    if isinstance(value, str):
        said = cells.clean(value)
        try:
            has_time = re.search(times.TIME_AFTER_DATE, said)
            value = int(said) if re.fullmatch(r"-?\d{1,18}", said) else _timestamp(said) if has_time else day(said)
        except ValueError:
            fix = "give an event's position, or a time such as 2026-06-11T09:00+08:00"
            raise InputError(f"{said[:60]!r} is not a position or a time; {fix}") from None
    if isinstance(value, date):
        exact = value if isinstance(value, datetime) else datetime.combine(value, time.max)
        if not 1900 < exact.year < 3000:
            raise InputError(f"{exact} is out of range")
        return exact if exact.tzinfo else exact.replace(tzinfo=TAIPEI)
    if value is not None and value < 0:
        raise InputError("a position is 0, for before the first event, or more")
    return value


def _timestamp(text: str) -> datetime:
    try:
        return datetime.fromisoformat(text)  # with ISO's rarer forms
    except ValueError:
        return times.parse_moment(text)


def slot(symbol: str, month: str) -> tuple[str, str]:
    """A symbol and month as the tables spell them."""
    symbol, month = cells.clean(symbol).upper(), spellings.parse_month(str(month))
    faults = []
    if not SYMBOL.fullmatch(symbol):
        faults.append(f"{symbol[:20]!r} is not a symbol; give one such as CDF, CDO, CD1 or CDA")
    if not MONTH.fullmatch(month):
        faults.append(f"{month[:20]!r} is not a month; give one such as 202312 or 202609W4")
    if faults:
        raise InputError(faults)
    return symbol, month


def amount(value: Amount, what: str, zero: bool = False) -> Decimal:
    from contract_lifecycle.domain.terms import MAX_PRICE, check_amount

    try:
        return check_amount(cells.parse_number(value) if isinstance(value, str) else value, MAX_PRICE, zero=zero)
    except ValueError as error:
        raise InputError(f"{what} {str(value)[:60]!r} {error}") from None


def period(start: date, end: date) -> tuple[date, date]:
    if end < start:
        raise InputError(f"the period ends on {end}, before it starts on {start}; swap the dates")
    return start, end


def several(values: Iterable[str] | str | None) -> list[str]:
    return [str(value) for value in ([values] if isinstance(values, str) else values or ())]


def among(given: Iterable[str], known: Collection[str], what: str) -> None:
    if unknown := sorted(set(given).difference(known)):
        raise InputError(f"there is no {what} {unknown[0][:40]!r}; use {', '.join(known)}")


def text(value: str, what: str) -> str:
    from contract_lifecycle.domain.terms import check_text

    try:
        if not value.strip():
            raise ValueError("is empty; say it in a few words")
        return check_text(value.strip())
    except ValueError as error:
        raise InputError(f"{what} {error}") from None


def recorder(by: str | None) -> str:
    if by := by or os.environ.get("LIFECYCLE_USER"):
        return text(by, "the recorder's name")
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"


def paths(files: Iterable[File] | File) -> list[str]:
    found = [os.fspath(file) for file in ([files] if isinstance(files, str | os.PathLike) else files)]
    if not found:
        raise InputError("no file was given")
    return found

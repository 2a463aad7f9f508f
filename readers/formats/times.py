"""Dates and times as people spell them. Each parser raises ValueError with the cause and the fix.

A time without a zone is Taipei's, and one with a zone is converted to Taipei's.
"""

import re
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache

from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.formats.cells import clean

ROC_OFFSET = 1911
MONTH_NAMES = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
WHOLE_DAY = 240000  # as HHMMSS
_TAIPEI = timedelta(hours=8)
_LONGEST = 80  # characters

_YEAR_FIRST = re.compile(r"(?:中華)?(?:民國|西元)? ?(\d{3,4}|9\d) ?[-/.年] ?(\d{1,2}) ?[-/.月] ?(\d{1,2}) ?日?")
_PACKED = re.compile(r"(\d{3,4}|9\d)(\d\d)(\d\d)(?:\.0)?")
_YEAR_LAST = re.compile(r"(\d{1,2})[-/.](\d{1,2})[-/.](\d{4}|\d\d)")
_DAY_THEN_NAME = re.compile(r"(?P<day>\d{1,2})[- ](?P<month>[A-Z]{3})[A-Z]*\.?[-, ]+(?P<year>\d{4}|\d\d)")
_NAME_THEN_DAY = re.compile(r"(?P<month>[A-Z]{3})[A-Z]*\.? (?P<day>\d{1,2}),? (?P<year>\d{4})")
_SIGNS = "*#※†‡△▲◎ "
_WEEKDAY = r"(?:星期|週|周)[一二三四五六日天]|(?:MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*\.?"
_REMARK = re.compile(
    rf"^(?:{_WEEKDAY}),? |,? ?(?:{_WEEKDAY}|註 ?\d?|[(\[](?:{_WEEKDAY}|[一二三四五六日]|註? ?\d?)[)\]])$"
)

_MORNING, _AFTERNOON = r"上午|早上|清晨|凌晨|A\.?M\.?", r"中午|下午|傍晚|晚上|P\.?M\.?"
_HALF = f"{_MORNING}|{_AFTERNOON}"
# What follows the date in a timestamp. polars reads this pattern too.
TIME_AFTER_DATE = rf"(?i)[T, ]*((?:{_HALF})? ?[0-9]{{1,2}}[:時點].*)$"
_TIME = re.compile(
    rf"(?P<before>{_HALF})? ?(?P<hour>\d\d?)(?:[:.時點](?P<minute>\d\d?)"
    r"(?:[:.分](?P<second>\d\d?)(?:[.,](?P<fraction>\d+))?秒?|分)?|[時點])"
    rf" ?(?P<after>{_HALF})? ?(?P<zone>.*)"
)
_ZONE = re.compile(r"(?:Z|UTC|GMT)? ?(?:([-+])([01]?\d)(?::?([0-5]\d))?)?")
_NO_TIME = Message("is not a time such as 084500, 08:45:00 or 下午 06:00")
_EITHER_TIME = Message("is ambiguous: it could be two times of day; write it as 18:00:00")


@lru_cache(maxsize=16384)
def parse_date(text: str) -> date:
    """Of a timestamp, the day in Taipei."""
    return parse_moment(text).date()


def parse_moment(text: str) -> datetime:
    """A date, with or without a time."""
    text = _tidy(text)
    found = re.search(TIME_AFTER_DATE, text)
    year, month, day = _date_parts(_REMARK.sub("", text[: found.start()] if found else text).strip(_SIGNS))
    since = _since_midnight(found[1].strip()) if found else timedelta()
    try:
        return datetime.combine(date(year, month, day), time.min) + since
    except (ValueError, OverflowError):
        raise InvalidValueError(Message("is not a day of the calendar; check the month and day")) from None


def _tidy(text: str) -> str:
    return " ".join(clean(text).upper()[:_LONGEST].split()).strip(_SIGNS)


def _date_parts(text: str) -> tuple[int, int, int]:
    if found := _YEAR_FIRST.fullmatch(text) or _PACKED.fullmatch(text):
        return int(found[1]) + (ROC_OFFSET if len(found[1]) < 4 else 0), int(found[2]), int(found[3])
    if found := _YEAR_LAST.fullmatch(text):
        first, second = int(found[1]), int(found[2])
        if len(found[3]) == 2 or (first != second and max(first, second) <= 12):
            raise InvalidValueError(
                Message("is ambiguous: the day or the month could come first; write it year first, as 2015-06-02")
            )
        return int(found[3]), min(first, second), max(first, second)
    found = _DAY_THEN_NAME.fullmatch(text) or _NAME_THEN_DAY.fullmatch(text)
    if found and found["month"] in MONTH_NAMES:
        return int(found["year"].rjust(3, "0").rjust(4, "2")), MONTH_NAMES.index(found["month"]) + 1, int(found["day"])
    if re.fullmatch(r"[4-6]\d{4}(\.\d+)?", text):
        raise InvalidValueError(Message("looks like a spreadsheet's day number; format the column as dates"))
    raise InvalidValueError(Message("is not a date; write it as 2015-06-02 or 104/06/02"))


@lru_cache(maxsize=100_000)
def parse_clock(text: str, packed: bool = True) -> int:
    """A time of day as HHMMSS, plus or minus WHOLE_DAY where its zone makes it another day's in Taipei.

    `packed` says that the column is known to be written as HHMMSS, whose leading zeros a spreadsheet drops.
    """
    text = _tidy(text)
    if re.fullmatch(r"0?\.\d*[1-9]\d*|\d(\.\d+)?E-\d\d?", text):
        since = _fraction_of_a_day(text)
    elif re.fullmatch(r"\d\d?\.\d\d", text):
        if packed:
            raise InvalidValueError(_EITHER_TIME)
        since = _since_midnight(text)
    elif found := re.fullmatch(r"(\d{1,6})(\.\d+)?", text):
        since = _unpacked(found[1], packed)
    else:
        # A spreadsheet may put a day of its own before a time.
        found = re.search(TIME_AFTER_DATE, text) if re.match(r"\d+[-/]\d+[-/]\d+[T ]", text) else None
        since = _since_midnight(found[1].strip() if found else text)
    minutes, seconds = divmod(since.seconds, 60)
    return since.days * WHOLE_DAY + minutes // 60 * 10000 + minutes % 60 * 100 + seconds


def _fraction_of_a_day(text: str) -> timedelta:
    """As a spreadsheet holds a time."""
    if re.fullmatch(r"0\.[0-5]\d", text):  # or so many minutes past midnight
        raise InvalidValueError(_EITHER_TIME)
    if Decimal(text) >= 1:
        raise InvalidValueError(_NO_TIME)
    return timedelta(seconds=min(round(Decimal(text) * 86400), 86399))


def _unpacked(digits: str, packed: bool) -> timedelta:
    if not packed and re.fullmatch(r"(1[7-9]|2[0-3])([0-5]\d)?", digits):  # the evening, or just past midnight
        raise InvalidValueError(_EITHER_TIME)
    if not packed and len(digits) in (3, 4) and int(digits[:-2]) < 24:
        digits += "00"
    return _since_midnight("{}{}:{}{}:{}{}".format(*digits.zfill(6)))


def _since_midnight(text: str) -> timedelta:
    found = _TIME.fullmatch(text)
    if not found:
        raise InvalidValueError(_NO_TIME)
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    half = found["before"] or found["after"] or ""
    is_morning = bool(re.fullmatch(_MORNING, half))
    if hour > (12 if is_morning else 23) or minute > 59 or second > 59 or (half == "晚上" and hour % 12 < 5):
        raise InvalidValueError(_NO_TIME)
    if half and (half, hour) != ("中午", 11):
        hour = hour % 12 + 12 * (not is_morning)
    since = timedelta(0, second, int((found["fraction"] or "")[:6].ljust(6, "0")), minutes=minute, hours=hour)
    ahead = _zone(found["zone"]) - _TAIPEI
    if not since and ahead > timedelta():
        raise InvalidValueError(
            Message("is ambiguous: midnight in that zone is the day before in Taipei; write the date alone")
        )
    return since - ahead


def _zone(text: str) -> timedelta:
    if not text or re.fullmatch(r"\(?(ASIA/TAIPEI|[台臺][北灣](標準)?時間)\)?", text):
        return _TAIPEI
    found = _ZONE.fullmatch(text)
    if not found:
        raise InvalidValueError(
            Message("has a time zone or a remark that is not known; write the zone as +08:00, or leave it out")
        )
    return timedelta(hours=int(found[2] or 0), minutes=int(found[3] or 0)) * (-1 if found[1] == "-" else 1)

"""Parses dates and times as people spell them. Each parser raises ValueError with the cause and the fix.

A time without a zone is taken as Taipei time, and a time with a zone is converted to Taipei time.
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
WHOLE_DAY = 240000  # Twenty-four hours, written as the number HHMMSS.
_TAIPEI = timedelta(hours=8)
_LONGEST = 80  # Only this many characters of a date or a time are read.

# Finds a date with its year first in a longer text, such as a title.
DATE_IN_TEXT = r"(?:民國 ?)?(?<!\d)(\d{2,4} ?[-/.年] ?\d{1,2} ?[-/.月] ?\d{1,2}(?: ?日)?|\d{7,8})(?!\d)"
_YEAR_FIRST = re.compile(r"(?:中華)?(?:民國|西元)? ?(\d{3,4}|9\d) ?[-/.年] ?(\d{1,2}) ?[-/.月] ?(\d{1,2}) ?日?")
_DIGITS_ONLY_DATE = re.compile(r"(\d{3,4}|9\d)(\d\d)(\d\d)(?:\.0)?")
_YEAR_LAST = re.compile(r"(\d{1,2})[-/.](\d{1,2})[-/.](\d{4}|\d\d)")
_DAY_THEN_NAME = re.compile(r"(?P<day>\d{1,2})[- ](?P<month>[A-Z]{3})[A-Z]*\.?[-, ]+(?P<year>\d{4}|\d\d)")
_NAME_THEN_DAY = re.compile(r"(?P<month>[A-Z]{3})[A-Z]*\.? (?P<day>\d{1,2}),? (?P<year>\d{4})")
_FOOTNOTE_SIGNS = "*#※†‡△▲◎ "
_WEEKDAY = r"(?:星期|週|周)[一二三四五六日天]|(?:MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*\.?"
_REMARK = re.compile(
    rf"^(?:{_WEEKDAY}),? |,? ?(?:{_WEEKDAY}|註 ?\d?|[(\[](?:{_WEEKDAY}|[一二三四五六日]|註? ?\d?)[)\]])$"
)

_MORNING, _AFTERNOON = r"上午|早上|清晨|凌晨|A\.?M\.?", r"中午|下午|傍晚|晚上|P\.?M\.?"
_AM_OR_PM = f"{_MORNING}|{_AFTERNOON}"
# Matches the time that follows the date in a timestamp. polars uses this pattern too, so keep to syntax that polars
# accepts.
TIME_AFTER_DATE = rf"(?i)[T, ]*((?:{_AM_OR_PM})? ?[0-9]{{1,2}}[:時點].*)$"
_TIME = re.compile(
    rf"(?P<before>{_AM_OR_PM})? ?(?P<hour>\d\d?)(?:[:.時點](?P<minute>\d\d?)"
    r"(?:[:.分](?P<second>\d\d?)(?:[.,](?P<fraction>\d+))?秒?|分)?|[時點])"
    rf" ?(?P<after>{_AM_OR_PM})? ?(?P<zone>.*)"
)
_ZONE = re.compile(r"(?:Z|UTC|GMT)? ?(?:([-+])([01]?\d)(?::?([0-5]\d))?)?")
_NOT_A_TIME = Message("is not a time such as 084500, 08:45:00 or 下午 06:00")
_AMBIGUOUS_TIME = Message("is ambiguous: it could be two times of day; write it as 18:00:00")


@lru_cache(maxsize=16384)
def parse_date(text: str) -> date:
    """Parse a date. For a timestamp, return the day that it falls on in Taipei."""
    return parse_moment(text).date()


def parse_moment(text: str) -> datetime:
    """Parse a date with an optional time, and return it as a naive datetime in Taipei time."""
    text = _tidy(text)
    found = re.search(TIME_AFTER_DATE, text)
    year, month, day = _date_parts(_REMARK.sub("", text[: found.start()] if found else text).strip(_FOOTNOTE_SIGNS))
    since = _since_midnight(found[1].strip()) if found else timedelta()
    try:
        return datetime.combine(date(year, month, day), time.min) + since
    except (ValueError, OverflowError):
        raise InvalidValueError(Message("is not a day of the calendar; check the month and day")) from None


def _tidy(text: str) -> str:
    return " ".join(clean(text).upper()[:_LONGEST].split()).strip(_FOOTNOTE_SIGNS)


def _date_parts(text: str) -> tuple[int, int, int]:
    if found := _YEAR_FIRST.fullmatch(text) or _DIGITS_ONLY_DATE.fullmatch(text):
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
    """Parse a time of day, and return it as the number HHMMSS in Taipei time.

    WHOLE_DAY is added or subtracted if the time's zone puts it on the next or the previous day in Taipei. `packed` says
    that the column is known to be written as HHMMSS, whose leading zeros a spreadsheet drops.
    """
    text = _tidy(text)
    if re.fullmatch(r"0?\.\d*[1-9]\d*|\d(\.\d+)?E-\d\d?", text):
        since = _fraction_of_a_day(text)
    elif re.fullmatch(r"\d\d?\.\d\d", text):
        if packed:
            raise InvalidValueError(_AMBIGUOUS_TIME)
        since = _since_midnight(text)
    elif found := re.fullmatch(r"(\d{1,6})(\.\d+)?", text):
        since = _time_from_digits(found[1], packed)
    else:
        # A spreadsheet may put a dummy date before a time, so we ignore any date here.
        found = re.search(TIME_AFTER_DATE, text) if re.match(r"\d+[-/]\d+[-/]\d+[T ]", text) else None
        since = _since_midnight(found[1].strip() if found else text)
    minutes, seconds = divmod(since.seconds, 60)
    return since.days * WHOLE_DAY + minutes // 60 * 10000 + minutes % 60 * 100 + seconds


def _fraction_of_a_day(text: str) -> timedelta:
    """Parse a time as a spreadsheet stores it: a fraction of a day, so that 0.75 is 18:00."""
    # A value such as 0.25 could be a fraction of a day, or 25 minutes past midnight.
    if re.fullmatch(r"0\.[0-5]\d", text):
        raise InvalidValueError(_AMBIGUOUS_TIME)
    if Decimal(text) >= 1:
        raise InvalidValueError(_NOT_A_TIME)
    return timedelta(seconds=min(round(Decimal(text) * 86400), 86399))


def _time_from_digits(digits: str, packed: bool) -> timedelta:
    """Parse a time written in digits alone: HHMMSS, or perhaps HHMM if the column is not known to be HHMMSS."""
    # A value such as 1800 could be 18:00 in the evening, or 00:18:00 without its leading zeros.
    if not packed and re.fullmatch(r"(1[7-9]|2[0-3])([0-5]\d)?", digits):
        raise InvalidValueError(_AMBIGUOUS_TIME)
    if not packed and len(digits) in (3, 4) and int(digits[:-2]) < 24:
        digits += "00"
    return _since_midnight("{}{}:{}{}:{}{}".format(*digits.zfill(6)))


def _since_midnight(text: str) -> timedelta:
    found = _TIME.fullmatch(text)
    if not found:
        raise InvalidValueError(_NOT_A_TIME)
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    half = found["before"] or found["after"] or ""
    is_morning = bool(re.fullmatch(_MORNING, half))
    if hour > (12 if is_morning else 23) or minute > 59 or second > 59 or (half == "晚上" and hour % 12 < 5):
        raise InvalidValueError(_NOT_A_TIME)
    if half and (half, hour) != ("中午", 11):
        hour = hour % 12 if is_morning else hour % 12 + 12
    since = timedelta(0, second, int((found["fraction"] or "")[:6].ljust(6, "0")), minutes=minute, hours=hour)
    ahead = _utc_offset(found["zone"]) - _TAIPEI
    if not since and ahead > timedelta():
        raise InvalidValueError(
            Message("is ambiguous: midnight in that zone is the day before in Taipei; write the date alone")
        )
    return since - ahead


def _utc_offset(text: str) -> timedelta:
    if not text or re.fullmatch(r"\(?(ASIA/TAIPEI|[台臺][北灣](標準)?時間)\)?", text):
        return _TAIPEI
    found = _ZONE.fullmatch(text)
    if not found:
        raise InvalidValueError(
            Message("has a time zone or a remark that is not known; write the zone as +08:00, or leave it out")
        )
    return timedelta(hours=int(found[2] or 0), minutes=int(found[3] or 0)) * (-1 if found[1] == "-" else 1)

"""The grammar of the titles that halt, resume, suspend or list products. A title must fit it from end to end.

A *clause* gives one change and its day, as in 自115年8月12日起暫停交易.
"""

import re
from datetime import date, time
from typing import NamedTuple

from contract_lifecycle.domain.facts.announcements import Change
from contract_lifecycle.domain.model import calendar
from contract_lifecycle.domain.model.identifiers.company_names import plain_name
from contract_lifecycle.readers.taifex.announcements import days, links, products
from contract_lifecycle.readers.taifex.announcements.days import COUNT, DAY, NotReadError
from contract_lifecycle.readers.taifex.announcements.products import Product

_OPENING = re.compile("(?:公告:?)?(?:本公司)?")
_CLOSING = re.compile(r"(?:,詳如(?:說明|附件))?(?:[,。]敬?請查照)?[。.]?")
_CHANGES: dict[str, Change] = {
    "暫停交易": "news_halt",
    "恢復交易": "resume",
    "停止交易": "halt",
    "停止加掛": "suspend_listings",
}
_NEW_MONTHS = "之?新(?:到期|交割)?月份(?:契約)?"
_TIME = "(?P<half>上午|下午|晚上|晚間|凌晨)?(?P<hour>[0-9]{1,2})(?:[時點:](?P<minute>[0-9]{1,2})分?|[時點])"
_CLAUSE = re.compile(
    rf",?(?:自|於)?(?P<day>{DAY})(?:{_TIME})?(?:一般交易時段起?|起(?:一般交易時段)?)?"
    rf"(?P<change>暫停交易|恢復交易|停止交易|停止加掛{_NEW_MONTHS})"
)
_NIGHT_CLAUSE = re.compile(
    rf",?自(?P<day>{DAY}){_TIME}起盤後交易時段暫停交易(?:,並?[自於]?(?P<resumed>{DAY})一般交易時段起?恢復交易)?"
)
_NEXT_CLAUSE = re.compile(",?[並且]|,")
_NEXT_PRODUCTS = re.compile("[,;。]另?")
_SUSPENSION_FROM = re.compile(rf"{_NEW_MONTHS}(?:,詳如說明)?,?並?自(?P<day>{DAY})起(?:實施|生效)")
_DATED_SUSPENSION = re.compile(rf"自(?P<day>{DAY})起,?停止加掛")
_ADJUSTMENT = re.compile("(?:契約)?調整[及暨與]停止交易(?:相關)?事宜")
_CLASS = "(?:股票|ETF)(?:期貨|選擇權)(?:契約)?"
_LISTING = re.compile(
    rf"(?P<counts>等?(?:{COUNT})檔{_CLASS}(?:[及與、](?:(?:{COUNT})檔)?{_CLASS})?|等?{_CLASS})?[暨及]其?上市(?:相關)?事宜"
)
# Stock futures trade from 08:45. The earliest night session opens at 15:00, and each closes at 05:00.
_NIGHT_CLOSES, _DAY_OPENS, _NIGHT_OPENS = time(5), time(8, 45), time(15)


class Stated(NamedTuple):
    product: Product
    change: Change
    day: date
    underlying: str | None = None


_Clause = tuple[Change, date]


def read(title: str, announced: date, link: str | None) -> list[Stated]:
    """Return each change that the title states of a stock product, or raise NotReadError."""
    start = _expect(_OPENING, title, 0).end()
    if title.startswith("新增", start):
        stated, end = _new_products(title, start + len("新增"), announced)
    elif title.startswith("停止加掛", start) or _DATED_SUSPENSION.match(title, start):
        stated, end = _suspension(title, start, announced)
    else:
        stated, end = _statements(title, start, announced, link)
    if not _CLOSING.fullmatch(title, end):
        raise NotReadError
    _check_consistent(stated)
    return stated


def is_of_one_company(stated: list[Stated]) -> bool:
    return len({plain_name(found.product.company) for found in stated}) == 1


def _expect(pattern: re.Pattern[str], title: str, at: int) -> re.Match[str]:
    if not (found := pattern.match(title, at)):
        raise NotReadError
    return found


def _new_products(title: str, at: int, announced: date) -> tuple[list[Stated], int]:
    named, at = products.read(title, at)
    listing = _expect(_LISTING, title, at)
    counts = [days.count(text) for text in re.findall(f"({COUNT})檔", listing["counts"] or "")]
    # 等 may mean "and others", so only the count shows that every product is named.
    if sum(counts) != len(named) if counts else "等" in listing[0]:
        raise NotReadError
    return [Stated(product, "new_product", announced) for product in named], listing.end()


def _suspension(title: str, at: int, announced: date) -> tuple[list[Stated], int]:
    """Read a suspension that names its products after the verb, as in 停止加掛同致期貨新月份契約."""
    dated = _DATED_SUSPENSION.match(title, at)
    named, at = products.read(title, _expect(_OPENING, title, dated.end() if dated else at + len("停止加掛")).end())
    rest = _expect(re.compile(_NEW_MONTHS) if dated else _SUSPENSION_FROM, title, at)
    first: _Clause = "suspend_listings", days.stated_day((dated or rest)["day"], announced)
    clauses, at = _later_clauses(title, rest.end(), announced, first)
    return [Stated(product, *clause) for product in named for clause in clauses], at


def _statements(title: str, at: int, announced: date, link: str | None) -> tuple[list[Stated], int]:
    """Read one or more lists of products, each followed by what happens to them."""
    named, at = products.read(title, at)
    if adjustment := _ADJUSTMENT.match(title, at):
        code, day = links.notice_named(link)
        stated = [Stated(product, "halt_and_adjustment", days.near(day, announced), code) for product in named]
        if stated and not is_of_one_company(stated):  # The link's name speaks for only one of the companies.
            raise NotReadError
        return stated, adjustment.end()
    stated = []
    while True:
        clauses, at = _clauses(title, at, announced)
        stated += [Stated(product, *clause) for product in named for clause in clauses]
        if _CLOSING.fullmatch(title, at):
            return stated, at
        named, at = products.read(title, _expect(_NEXT_PRODUCTS, title, at).end())


def _clauses(title: str, at: int, announced: date) -> tuple[list[_Clause], int]:
    if night := _NIGHT_CLAUSE.match(title, at):
        return [("night_halt", _evening(night, announced))], night.end()
    first = _expect(_CLAUSE, title, at)
    return _later_clauses(title, first.end(), announced, _clause(first, announced, None))


def _later_clauses(title: str, at: int, announced: date, first: _Clause) -> tuple[list[_Clause], int]:
    clauses = [first]
    while (joint := _NEXT_CLAUSE.match(title, at)) and (found := _CLAUSE.match(title, joint.end())):
        clauses.append(_clause(found, announced, clauses[-1][1]))
        at = found.end()
    return clauses, at


def _clause(found: re.Match[str], announced: date, earlier: date | None) -> _Clause:
    change = _CHANGES[found["change"][:4]]
    # A change within a session leaves the day in two states, and a halt "on" a day, with no 起, may last only that day.
    if found["hour"] and not _NIGHT_CLOSES <= _time(found) <= _DAY_OPENS:
        raise NotReadError
    if change != "resume" and ("起" not in found[0] or "起一般交易時段" in found[0]):
        raise NotReadError
    return change, days.stated_day(found["day"], announced, earlier)


def _time(found: re.Match[str]) -> time:
    hour, minute = int(found["hour"]), int(found["minute"] or 0)
    if found["half"] and hour == 12:  # Twelve at night may be the start of its day or the end.
        raise NotReadError
    hour += 12 * (hour < 12 and found["half"] in ("下午", "晚上", "晚間"))
    if hour > 23 or minute > 59:
        raise NotReadError
    return time(hour, minute)


def _evening(night: re.Match[str], announced: date) -> date:
    """Return the day on whose evening the halted night session begins. The next regular session must trade."""
    day, begins = days.stated_day(night["day"], announced), _time(night)
    if _NIGHT_CLOSES <= begins < _NIGHT_OPENS:
        raise NotReadError
    evening = day if begins >= _NIGHT_OPENS else days.near(day - calendar.DAY, announced)
    resumed = days.stated_day(night["resumed"], announced, day) if night["resumed"] else None
    if resumed and not evening < resumed <= calendar.calendar_with().after(evening):
        raise NotReadError
    return evening


def _check_consistent(stated: list[Stated]) -> None:
    """Raise NotReadError if a product changes twice in the same way, or resumes no later than it halts."""
    by_product: dict[Product, dict[Change, date]] = {}
    for product, change, day, _ in stated:
        changes = by_product.setdefault(product, {})
        if (as_one := "halt" if change == "news_halt" else change) in changes:
            raise NotReadError
        changes[as_one] = day
    if any(changes.get("resume", date.max) <= changes.get("halt", date.min) for changes in by_product.values()):
        raise NotReadError

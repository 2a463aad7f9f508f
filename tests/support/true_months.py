"""The months that a product lists, worked out apart from the engine. Only the trading calendar is shared."""

from datetime import date, timedelta
from itertools import count, islice

from contract_lifecycle.domain.model.calendar import calendar_with

CALENDAR = calendar_with()


def expiry(month):
    first = date(month // 100, month % 100, 1)
    return CALENDAR.on_or_after(first + timedelta((2 - first.weekday()) % 7 + 14))


def listed_months(product, day):
    later = ((day.year + n // 12) * 100 + n % 12 + 1 for n in count(day.month - 1))
    spot, following, *rest = islice((month for month in later if expiry(month) >= day), 14)
    return [spot, following, *[month for month in rest if month % 100 % 3 == 0][: 3 if product[2] == "F" else 1]]

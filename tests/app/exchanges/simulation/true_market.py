"""A made-up market whose issuers announce, move and call off actions, with its contracts worked out day by day.

It shares only the trading calendar with the engine, so it is an independent statement of what is true.
"""

from dataclasses import dataclass, field
from datetime import timedelta
from decimal import Decimal as D
from itertools import count

from true_months import CALENDAR, expiry, listed_months

from contract_lifecycle.domain.model.calendar import DAY, days_between

SIZE = 2000
# Each company's exchange and products.
COMPANIES = {"1101": ("TWSE", ["AAF", "AAO"]), "2202": ("TWSE", ["BBF"]), "3303": ("TPEx", ["CCF"])}


@dataclass
class Action:
    code: str
    exchange: str
    cash: D = D(0)
    stock: D = D(0)
    ratio: D | None = None  # of a capital reduction
    # Each word of the issuer's: the day on which it was said, and the ex-date that it gave, or None to call it off.
    words: list = field(default_factory=list)

    def day_as_of(self, known):
        return next((day for said, day in reversed(self.words) if said <= known), None)

    @property
    def day(self):
        return self.words[-1][1]


def halted_from(resumed):
    return CALENDAR.before(CALENDAR.before(resumed))


def is_near_the_roll(resumed):
    """A halt over an expiry, or over the listing after it, has rules of its own, which this market does not test."""
    listing_day = CALENDAR.after(expiry(resumed.year * 100 + resumed.month))
    return 14 <= resumed.day <= 27 or halted_from(resumed) <= listing_day <= resumed


@dataclass
class Series:
    code: str
    product: str
    month: int
    days: dict = field(default_factory=dict)  # for each live trading day: the symbol, shares, cash and equity so far


class Market:
    def __init__(self, random, first, busy_from, last):
        self.random, self.first, self.last = random, first, last
        self.actions = [action for code in COMPANIES for action in self._of_a_company(code, busy_from)]
        self.others = [action for exchange in ("TWSE", "TPEx") for action in self._of_others(exchange)]
        self.series = [
            series for code, (_, products) in COMPANIES.items() for p in products for series in self._run(code, p)
        ]

    def _trading_day(self, after, least, most):
        return CALENDAR.on_or_after(after + timedelta(self.random.randint(least, most)))

    def _of_a_company(self, code, busy_from):
        """Yield a company's actions, which come often from `busy_from` on, so that a few months hold several."""
        random, free = self.random, self.first + timedelta(30)
        while free < self.last:
            day = self._trading_day(free, 18, 30 if free >= busy_from else max(18, min(110, (busy_from - free).days)))
            action = Action(code, COMPANIES[code][0], words=[(day - timedelta(random.randint(8, 17)), day)])
            kind, fate = random.choice(["cash", "cash", "cash", "stock", "both", "reduction"]), random.random()
            if fate < 0.5:
                said = random.choice(list(days_between(action.words[0][0] + DAY, day - timedelta(6))))
                moved = self._trading_day(day, 1, random.choice([5, 20, 70]))
                action.words.append((said, None if fate < 0.25 else moved))
            if kind == "reduction" and not any(on and is_near_the_roll(on) for _, on in action.words):
                action.ratio = D("0.8")
            else:
                action.cash = D(0) if kind == "stock" else D(random.randint(5, 60)) / 10
                action.stock = D("0.1") if kind in ("stock", "both") else D(0)
            free = max(on for _, on in action.words if on)
            yield action

    def _of_others(self, exchange):
        """Yield the actions of companies without contracts, about as far apart as the real tables' rows."""
        for is_reduction in (False, True):
            day, codes = self.first - timedelta(10), count((5000 if exchange == "TWSE" else 7000) + 1000 * is_reduction)
            while day < self.last:
                longest = 200 if is_reduction else 4 if 5 <= day.month <= 9 else 40
                day = self._trading_day(day, 1, longest)
                terms = {"ratio": D("0.5")} if is_reduction else {"cash": D(1)}
                yield Action(str(next(codes)), exchange, words=[(day - timedelta(12), day)], **terms)

    def _run(self, code, product):
        actions = {action.day: action for action in self.actions if action.code == code}
        suffixes, live, every = "F123456789" if product[2] == "F" else "OABCDEGHIJKLMN", {}, []
        for day in filter(CALENDAR.is_open, days_between(self.first, self.last)):
            live = {key: held for key, held in live.items() if expiry(key[1]) >= day}
            if action := actions.get(day):
                live = dict(_adjusted(key, held, action, product[2] == "O") for key, held in live.items())
            for month in listed_months(product, day):
                if (0, month) not in live:
                    every.append(Series(code, product, month))
                    live[0, month] = every[-1], D(SIZE), 0, 0
            for (rank, _), (series, *terms) in live.items():
                series.days[day] = product[:2] + suffixes[rank], *terms
        return every

    def is_halted(self, code, day):
        return any(a.code == code and a.ratio and a.day and halted_from(a.day) <= day < a.day for a in self.actions)

    def live(self, day):
        return [series for series in self.series if day in series.days]


def _adjusted(key, held, action, is_option):
    (rank, month), (series, shares, cash, equity) = key, held
    paid, factor = int(shares * action.cash), (action.ratio or 1) * (1 + action.stock)
    terms = (cash + paid, equity) if is_option else (cash, equity + paid)
    return (rank + (is_option or factor != 1), month), (series, (shares * factor).quantize(D("0.0001")), *terms)

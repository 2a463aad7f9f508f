"""A made-up market with halts, suspensions, delistings and relistings, worked out day by day apart from the engine."""

from collections import Counter, defaultdict
from datetime import date

from true_months import CALENDAR, expiry, listed_months

FIRST, LAST = date(2023, 1, 3), date(2024, 12, 31)
DAYS = [day for day in map(date.fromordinal, range(FIRST.toordinal(), LAST.toordinal() + 1)) if CALENDAR.is_open(day)]
_SUFFIXES = {"F": "F123456789", "O": "OABCDEGHIJKLMN"}
# Companies to which nothing happens. They keep each report whole, however many of the others are away at once.
_QUIET = 6
# Each kind of episode, with the fewest and the most trading days that it lasts.
_EPISODES = {
    "reduction": (3, 12),
    "halt": (1, 20),
    "news_halt": (1, 3),
    "suspension": (15, 120),
    "delisting": (32, 150),
    "stock_dividend": (1, 1),
    "cash_dividend": (1, 1),
}


class Market:
    """`shown` has each day's rows of the reports as (symbol, month, is flagged), and `actions` the event rows."""

    def __init__(self, random, companies=7):
        self.random, self.actions, self.products = random, [], []
        self.shown, self.happened = defaultdict(list), Counter()
        self.first_days, self.delisted = set(), set()  # each as (product, day), for listings after the first day
        for number in range(companies + _QUIET):
            code, prefix = str(1101 + number), "A" + chr(65 + number)
            kinds = "FO" if number >= companies or number % 3 == 0 else "F"
            episodes = dict(self._episodes(code)) if number < companies else {}
            for kind in kinds:
                self.products.append(f"{FIRST} {code} in_list symbol={prefix}{kind} shares=2000")
                self._run(prefix + kind, episodes)

    def _episodes(self, code):
        """Yield each day on which something is under way, with what that is. A rename falls on a day of its own."""
        at = self.random.randint(5, 60)
        while at < len(DAYS) - 15:
            what = self.random.choice(list(_EPISODES))
            length = self.random.randint(*_EPISODES[what])
            self.happened[what] += 1
            yield from ((day, what) for day in DAYS[at : at + length])
            if what == "reduction":
                self.actions.append(f"{DAYS[at + length]} {code} capital_reduction ratio=0.8")
                yield DAYS[at + length], "resumption"
            elif what.endswith("dividend"):
                self.actions.append(f"{DAYS[at]} {code} dividend {'cash=1' if what[0] == 'c' else 'stock=0.1'}")
            at += length + self.random.randint(8, 70)

    def _run(self, product, episodes):
        live, yesterday = set(), None  # each live contract as (rank, month)
        for day in DAYS:
            what, is_option = episodes.get(day), product[2] == "O"
            # A news halt holds up an expiry until the day on which trading resumes (rule 26).
            live = {(rank, month) for rank, month in live if expiry(month) >= day or yesterday == "news_halt"}
            # An adjusted month goes once it has no open interest (rule 14).
            if what not in ("halt", "reduction"):
                live = {held for held in sorted(live) if not held[0] or self.random.random() > 0.02}
            if what in ("resumption", "stock_dividend") or (what == "cash_dividend" and is_option):
                live = {(rank + 1, month) for rank, month in live}
            if what == "delisting":
                self.delisted |= {(product, CALENDAR.before(day))} if live else set()
                live = set()
            elif what not in ("halt", "reduction", "news_halt", "suspension"):
                self.first_days |= {(product, day)} if yesterday == "delisting" else set()
                spot_day = min([day, *(expiry(month) for _, month in live)])
                live |= {(0, month) for month in listed_months(product, spot_day)}
            if what not in ("halt", "reduction"):
                suffixes = _SUFFIXES[product[2]]
                self.shown[day] += [(product[:2] + suffixes[r], str(m), what == "news_halt") for r, m in sorted(live)]
            yesterday = what

    def traded(self):
        return {(day, symbol, month) for day in DAYS for symbol, month, is_flagged in self.shown[day] if not is_flagged}

    def reports(self, days):
        """Return the text of one report of futures and one of options, each with all these days."""
        header = "交易日期,契約,到期月份(週別),{}結算價,未沖銷契約數,交易時段,是否因訊息面暫停交易"
        rows = {False: [header.format("")], True: [header.format("履約價,")]}
        for day in days:
            for symbol, month, is_flagged in self.shown[day]:
                is_option = symbol[2] not in _SUFFIXES["F"]
                rows[is_option].append(f"{day},{symbol},{month},{'50,' * is_option}30,5,一般,{'*' * is_flagged}")
        return ["\n".join(lines) for lines in rows.values()]

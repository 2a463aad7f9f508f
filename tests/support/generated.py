"""Generated histories of over four years, with every kind of fact, and with corrections and retractions."""

import random
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path

import announcements
import chinese
import routines
import tables
from helpers import NOTICE, event_csv
from histories import PREFIXES, identity, month_of, row, store_of
from routines import File

from contract_lifecycle import InputError

LENGTH = timedelta(days=4 * 365 + 120)
# Histories from these starts cross the cash paid out in May 2011, the fewer option months of 2021, and weeklies.
STARTS = (date(2010, 6, 1), date(2019, 3, 4), date(2022, 6, 1))


def of_the_exchanges(chance, on):
    """One exchange file of each kind that routines.py does not make, all on one day and on the same few companies."""
    code = chance.choice(list(PREFIXES))
    prefix = PREFIXES[code]
    roc, halted = (f"{when.year - 1911}/{when:%m/%d}" for when in (on, on - timedelta(8)))
    month, period = f"{on + timedelta(35):%Y%m}", {"title": f"{halted} 至 {roc}"}
    action = chance.choice(["除息", "除權", "現金增資", "減資", "分割", "合併"])
    notice = NOTICE.replace("2024/5/6", f"{on:%Y/%m/%d}").replace("2024/6/3", f"{on + timedelta(28):%Y/%m/%d}")
    for old, later in {"202405": 20, "202406": 51, "202409": 120, "202412": 210, "202503": 300}.items():
        notice = notice.replace(old, f"{on + timedelta(later):%Y%m}")
    other, held = chance.choice(sorted(PREFIXES.values())), f"{on + timedelta(20):%Y%m} {on + timedelta(110):%Y%m}"
    old, new = chance.choice(
        [("EXF", "EXF"), ("EXF", "EX1"), ("EXO", "EXA"), ("EXF", f"{other}2"), ("EXO", f"{other}A")]
    )
    printed = chinese.table(on, held, old, new, 2000 if old == new else 2100, paid=500 * (old == "EXF"))
    halt = f"停止交易期間\t{chinese.roc(on - timedelta(8))}至{chinese.roc(on - timedelta(1))}"
    rows = [printed, *chance.sample([halt, f"註：若{other}1已下市，則調整為{other}1。"], chance.choice([0, 1, 2]))]
    made = [
        *[chinese.notice(*rows, limits=chance.choice(["", "合併計算。"]))] * 2,
        tables.twse_delistings(f"{roc}|範例|1234"),
        event_csv(f"{on} 1234 merger into={chance.choice(sorted(PREFIXES))} ratio=0.5 also=9999A also_ratio=0.1"),
        notice,
        tables.contract_adj(
            action, "1" if action == "除息" else "0", "0.1" if action == "除權" else "0", f"{on:%Y%m%d}"
        ),
        tables.adjusted_info(f"EX{chance.choice('12A')}", month, "2200", on=f"{on:%Y%m%d}"),
        tables.twse("息", roc, CashDividend="2"),
        tables.results(f"{roc}|1234|55|50|5|權|50", **period),
        tables.results(f"{halted}|1234|55|53|2|息|53", f"{roc}|1234|55|54|1|息|54", **period),
        tables.reductions(f"{roc}|1234|9|10|彌補虧損|1234,{on - timedelta(9):%Y%m%d}", **period),
        tables.news_halts(f"1234|{halted}|8:00|{roc}|8:00"),
        tables.traded_days(roc[:6], *range(1, 29, chance.choice([1, 1, 2]))),
        tables.report(on, flag="*", EXF=month),
        tables.ticks(f"{on} EX1 {month} 180000"),
        tables.settlements(f"EXF 1234 {on} {on:%Y%m} 10 20000"),
        event_csv(f"{on} - {chance.choice(['market_open', 'calendar_known'])}"),
    ]
    found = [*chance.sample(made, 5), _announcements(chance, on)]
    return [text.replace("1234", code).replace("EX", prefix) for text in found]


def _announcements(chance, on):
    """A feed with a few titles about the days around `on`."""
    announced = on - timedelta(chance.choice([1, 6, 20]))
    days = [announcements.in_words(on + timedelta(later)) for later in (0, chance.choice([1, 5, 60]))]
    titles = [
        (f"公告範例期貨（契約代號：EX）自{days[0]}起暫停交易。",),
        (f"公告範例期貨（契約代號：EX）自{days[1]}起恢復交易。",),
        (f"公告範例期貨（代號EXF）自{days[0]}起停止加掛新月份契約，並自{days[1]}起停止交易。",),
        (f"公告停止加掛改名期貨新月份契約，並自{days[0]}起實施。",),
        ("公告範例期貨（代號EXF）契約調整及停止交易事宜。", f"{announcements.ATTACHED}/1234_{on:%Y%m%d}.pdf"),
        ("公告範例期貨（代號EXF）終止上市。",),
    ]
    return announcements.feed(*((announced, *title) for title in chance.sample(titles, 2)))


def files(chance):
    """A history's files by day. Some of the market's facts are in no file, so the reports show unrecorded actions."""

    def one(*choices):
        return chance.choice(choices)

    start = one(*STARTS)

    def any_day():
        return start + timedelta(chance.randrange(LENGTH.days))

    # Facts bunch around a few days, so that they meet each other and the daily files, with quiet years between.
    busy = sorted([start + timedelta(30), *(any_day() for _ in range(one(1, 3))), start + LENGTH])

    def busy_day():
        return one(*busy) + timedelta(one(0, 1, chance.randrange(-20, 40)))

    rows = [f"{start} {code} list symbol={p}{kind} shares=2000" for code, p in PREFIXES.items() for kind in "FO"]
    rows = rows[: one(6, 6, 3)]
    for when in (one(busy_day, busy_day, any_day)() for _ in range(one(3, 12, 30))):
        rows.append(row(one, when, month_of(when, one(0, 1, 3))))
    for when, code in ((one(busy_day, any_day)(), one(*PREFIXES)) for _ in range(8)):
        rows += _an_action(one, when, code)
    history = list({identity(found): found for found in rows}.values())
    lost, faulty = one(0, 0, 0.1, 0.3), one(0, 0, 0.02, 0.1)
    found = [File(fact[:10], event_csv(fact)) for fact in history if chance.random() >= lost]
    for when in (start, start + LENGTH):  # the history spans its years even if files were left out
        found.append(File(str(when), event_csv(f"{when} {one(*PREFIXES)} dividend cash=3")))
    for when in (one(busy_day, any_day)() for _ in range(one(0, 2, 5))):
        found += [File(str(when), text) for text in of_the_exchanges(chance, when)]
    with store_of(history) as (market, cache):
        if (when := start + LENGTH - timedelta(60)).year >= 2026:
            listed = [f"{prefix} {code} FO{one('W', '')} 2000" for code, prefix in PREFIXES.items()]
            found.append(File(str(when), tables.underlyings(*listed, dated=f"{when:%Y/%m/%d}")))
            cache.with_name("list.csv").write_text(found[-1].text, encoding="utf-8")
            market.import_files([cache.with_name("list.csv")])
        for first in busy:
            when = first + timedelta(one(-5, 0, 10, 45))
            for _ in range(one(2, 5, 8)):
                if live := [c for c in market.contracts(on=when) if c.status != "market_closed"]:
                    found += [File(str(when), text) for text in routines.published(chance, when, live, faulty)]
                when += timedelta(one(1, 1, 2, 7, 20))
    return sorted(found, key=lambda file: file.day)


def _an_action(one, when, code):
    """A corporate action's rows, with what usually goes with it: a close for its rights, or a halt before it."""
    before, later = when - timedelta(one(3, 25)), when + timedelta(one(10, 40))
    return one(
        [f"{when} {code} dividend cash={one('1', '2.759')} announced={before}"],
        [f"{when} {code} dividend {one('stock=0.1', 'cash=1 stock=0.05')}"],
        [
            f"{when} {code} rights_issue rights=0.1 subscription_price=20 payment_date={later}",
            f"{later} {code} closing_price price=25",
        ],
        [f"{before} {code} halt", f"{when} {code} capital_reduction ratio=0.9 cash=1"],
        [f"{before} {code} news_halt", f"{when} {code} resume"],
        [f"{before} {code} suspend_listings", f"{later} {code} resume_listings"],
    )


def grow(ledger, seed, folder=Path()):
    """Import a history a few files at a time, with amendments between. It yields after each write."""
    chance = random.Random(seed)
    for batch in routines.arrivals(chance, files(chance)):
        paths = [folder / f"file-{number}.csv" for number in range(len(batch))]
        for path, file in zip(paths, batch, strict=True):
            path.write_text(file.text, encoding="utf-8")
        with suppress(InputError):  # two made-up rows may contradict each other, and a made-up notice itself
            ledger.import_files(paths)
            yield
            if chance.random() < 0.15:
                amend(chance, ledger)
                yield


def amend(chance, ledger):
    """Correct or retract something at random: a fact, a daily file, one of its rows, or an earlier amendment."""
    events = ledger.events(sheets=chance.random() < 0.7)
    target = chance.choice(events[-chance.choice([3, len(events)]) :])
    if chance.random() < 0.5:
        ledger.retract(target.id, reason="wrong")
    else:
        moved = {"date": target.date + timedelta(chance.choice([-400, -1, 1, 30]))}
        ledger.correct(
            target.id, chance.choice([moved, {"cash": "1.5"}]) if "cash" in target.terms else moved, reason="a slip"
        )


def fill(ledger, seed, folder=Path()):
    for _ in grow(ledger, seed, folder):
        pass

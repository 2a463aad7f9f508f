"""Told only a market's corporate actions and daily reports, the engine knows which contracts traded."""

import os
import random
from collections import Counter
from contextlib import suppress

import announcements
import pytest
import tables
from follower import Follower
from halting_market import DAYS, FIRST, LAST, Market
from helpers import ask, event_csv
from true_months import CALENDAR, expiry

from contract_lifecycle import InputError

SEEDS = range(int(os.environ.get("SEEDS", "8")) // 4)


def called_trading(ledger):
    return {(r.date, r.symbol, r.month) for r in ledger.tradability(None, FIRST, LAST) if r.status == "trading"}


def told(load, seed):
    market = Market(random.Random(seed))
    load("\n".join([*market.products, *market.actions]))
    return market


def test_the_markets_have_every_kind_of_episode():
    markets = [Market(random.Random(seed)) for seed in (0, 1)]
    assert min(sum((market.happened for market in markets), Counter()).values()) >= 3
    assert all(market.first_days and len(market.happened) == 7 for market in markets)


@pytest.mark.parametrize("seed", SEEDS)
def test_with_every_report_it_calls_trading_exactly_the_contract_days_that_traded(ledger, load, take, seed):
    market = told(load, seed)
    take(*market.reports(DAYS))
    assert called_trading(ledger) == market.traded()

    def days_of(events):
        return {(series.symbol[:2] + series.kind[0].upper(), event.date) for event in events for series in event.series}

    proved = {(product, day) for product, day in market.delisted if CALENDAR.plus(day, 30) <= LAST}
    assert days_of(ledger.stream(None, FIRST, LAST, types=["delisted"])) == proved
    listings = [event for event in ledger.stream(None, FIRST, LAST, types=["listed"]) if "first trading" in event.what]
    assert days_of(listings) >= market.first_days


@pytest.mark.parametrize("seed", SEEDS)
def test_with_one_report_a_month_it_calls_none_trading_that_a_report_leaves_out(ledger, load, take, seed):
    market, chance = told(load, seed), random.Random(seed)
    months = sorted({(day.year, day.month) for day in DAYS})
    days = {chance.choice([day for day in DAYS if (day.year, day.month) == month]) for month in months}
    take(*market.reports(sorted(days)))
    ours, true = ({row for row in each if row[0] in days} for each in (called_trading(ledger), market.traded()))
    assert ours <= true
    # A news halt between two reports is unknown to the engine, and so is the expiry that it postponed.
    assert all(day > expiry(int(month)) for day, _, month in true - ours)


def other_source(chance, market, day):
    """A file about one of the first companies, which need not be true."""
    number, later = chance.randrange(4), CALENDAR.plus(day, chance.choice([1, 5, 40]))
    code, prefix, roc = 1101 + number, "A" + chr(65 + number), tables.roc(day)
    live = sorted({symbol[:2] for symbol, _, _ in market.shown[day]} | ({prefix} if chance.random() < 0.5 else set()))
    title = f"公告範例期貨（代號{prefix}F）"
    rows = ("halt", "news_halt", "resume", "suspend_listings", "resume_listings", "delist", "split ratio=2")
    return chance.choice(
        [
            event_csv(f"{day} {code} {chance.choice(rows)}"),
            event_csv(f"{day} {code} {chance.choice(['list', 'in_list'])} symbol={prefix}F shares=2000"),
            event_csv(f"{day} {code} merger into={chance.choice([1105, 1110, 9999])} ratio=0.5"),
            *[tables.underlyings(*(f"{p} {1101 + ord(p[1]) - ord('A')} F 2000" for p in live), dated=f"{day:%Y/%m/%d}")]
            * 3,
            tables.twse_delistings(f"{roc}|範例|{code}"),
            tables.contract_adj(chance.choice(["合併", "現金增資"]), on=f"{day:%Y%m%d}")
            .replace("1234", str(code))
            .replace("EX", prefix),
            tables.ticks(f"{day} {prefix}F {later:%Y%m} {chance.choice([90000, 180000])}"),
            tables.settlements(f"{prefix}F {code} {day} {day:%Y%m} 10 20000"),
            *(
                announcements.feed((day, f"{title}自{announcements.in_words(later)}起{change}。"))
                for change in ("暫停交易", "恢復交易", "停止交易", "停止加掛新月份契約")
            ),
            announcements.feed((day, f"{title}契約調整及停止交易事宜。", f"/{code}_{later:%Y%m%d}.pdf")),
        ]
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_any_sources_in_any_order_give_the_tables_of_a_rebuild_and_no_absent_product_trades(ledger, load, take, seed):
    chance = random.Random(seed)
    market, step = Market(chance, companies=4), chance.choice([1, 3, 8])
    days = [day for day in DAYS[: 60 * step] if chance.random() < 1 / step]
    files = [(day, text) for day in days for text in market.reports([day])[: chance.choice([1, 1, 2])]]
    files += [(day, other_source(chance, market, day)) for day in chance.sample(DAYS[: 70 * step], 25)]
    files += [(day, "\n".join(market.reports([day])[0].split("\n")[:16])) for day in chance.sample(DAYS[:200], 3)]
    files.append((chance.choice([FIRST, FIRST, days[-1]]), event_csv("\n".join([*market.products, *market.actions]))))
    late = chance.choice([0, 0.05, 0.3])
    files.sort(key=lambda file: file[0].toordinal() + (chance.random() < late) * chance.randint(-60, 60))
    seen = {}
    for _, text in files:
        with suppress(InputError):  # two made-up rows may contradict each other
            take(text)
        if chance.random() < 0.03:
            assert ledger.verify().faults == ()
            seen[ledger.position] = ledger.timeline()
    assert ledger.verify().faults == ()
    assert {position: ledger.as_known(position).timeline() for position in seen} == seen
    follower = Follower(ask(f"stream --to {LAST}"))
    ticks = {(event.date, event.terms["symbol"][:2]) for event in ledger.events() if event.event == "traded"}
    for day in days:
        rows = ledger.tradability(None, day)
        assert follower.tradability(str(day)) == sorted(
            (r.underlying, r.symbol, r.month, r.status, r.new_listings) for r in rows
        )
        in_the_report = {symbol[:2] for symbol, _, _ in market.shown[day] if symbol[2] in "F123456789"}
        assert {
            r.symbol[:2] for r in rows if r.status == "trading" and r.symbol[2] in "F123456789"
        } <= in_the_report | {prefix for on, prefix in ticks if on == day}

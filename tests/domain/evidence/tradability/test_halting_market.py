"""Told only a market's corporate actions and daily reports, the engine knows which contracts traded."""

import os
import random
from collections import Counter

import pytest
from halting_market import DAYS, FIRST, LAST, Market
from true_months import CALENDAR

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
    both = [{found for found in each if found[0] in days} for each in (called_trading(ledger), market.traded())]
    assert both[0] == both[1]


@pytest.mark.parametrize("seed", SEEDS)
def test_reports_that_come_a_few_at_a_time_and_some_late_give_the_tables_of_a_rebuild(ledger, load, take, seed):
    market, chance = told(load, seed), random.Random(seed)
    days = sorted(DAYS[:120], key=lambda day: DAYS.index(day) + (chance.random() < 0.05) * chance.randint(1, 40))
    seen = {}
    while days:
        count = chance.choice([1, 1, 2, 9])
        take(*market.reports(days[:count]))
        del days[:count]
        if chance.random() < 0.1:
            assert ledger.verify().faults == ()
            seen[ledger.position] = ledger.timeline()
    assert ledger.verify().faults == ()
    assert {position: ledger.as_known(position).timeline() for position in seen} == seen

"""The queries agree with each other about every series, whatever facts the store holds, and none raises."""

import os
import random
import warnings
from collections import Counter
from datetime import timedelta
from itertools import pairwise
from pathlib import Path

import generated
import polars as pl
import pytest
import routines
import tables
from helpers import day, event_csv
from histories import OPENING, START

from contract_lifecycle import InputError, NotFoundError, UnknownNameWarning
from contract_lifecycle.language.catalogue import english
from contract_lifecycle.queries.audit.problems import list_problems
from contract_lifecycle.queries.audit_page.audit_view import AuditView
from contract_lifecycle.queries.audit_page.doubts import find_doubts

SEEDS = range(int(os.environ.get("SEEDS", "8")))
DAYS = 120
TERMS = ("series_id", "underlying", "shares", "cash", "status")


def history(seed):
    chance = random.Random(seed)
    texts = [file.text for file in routines.files(chance, DAYS) if chance.random() < 0.6]
    for _ in range(chance.choice([1, 3, 6])):
        texts += generated.of_the_exchanges(chance, START + timedelta(chance.randrange(0, DAYS, chance.choice([1, 7]))))
    return chance, [event_csv("\n".join(OPENING))] * chance.choice([0, 1, 1]) + texts


def fill(ledger, write, texts):
    files = [write(text) for text in texts]
    while True:
        try:
            return ledger.import_files(files)
        except InputError as error:  # two made-up rows may contradict each other, and a made-up notice itself
            refused = [file for file in files if any(fault.startswith(f"{file}:") for fault in error.faults)]
            assert refused, error
            files = [file for file in files if file not in refused]


def terms(answer):
    return tuple(answer[term] if isinstance(answer, dict) else getattr(answer, term) for term in TERMS)


def check_day(ledger, on, others):
    live = ledger.contracts(on=on)
    slots = [(c.symbol, c.month) for c in live]
    assert [(t.symbol, t.month, t.status) for t in ledger.tradability(None, on)] == [
        (c.symbol, c.month, c.status) for c in live
    ]
    rows = pl.DataFrame(slots, {"symbol": pl.String, "month": pl.String}, orient="row").with_columns(date=on)
    enriched = ledger.enrich(rows).to_dicts()
    assert [(*terms(row), row["complete"]) for row in enriched] == [(*terms(c), c.complete) for c in live]
    for contract, slot in zip(live, slots, strict=True):
        assert ledger.find(*slot, on) == contract
        assert terms(ledger.follow(*slot, on, on)) == terms(contract)
    for other in others:
        check_journeys(ledger, live, on, other)
    return live


def check_journeys(ledger, live, on, other):
    then, followed = {c.series_id: c for c in ledger.contracts(on=other)}, []
    for contract in live:
        try:
            found = ledger.follow(contract.symbol, contract.month, on, other)
        except NotFoundError:
            assert other < on and contract.series_id not in then  # it had not been listed
            continue
        followed.append((contract, found))
        assert found.series_id == contract.series_id
        if found.symbol is None:
            assert (found.status, found.shares, found.equity_adjustment, found.complete) == (
                "unknown",
                None,
                None,
                False,
            )
        elif found.ended:
            assert found.series_id not in then
        else:
            assert found.also == then[found.series_id].also
            assert (found.symbol, *terms(found)) == (then[found.series_id].symbol, *terms(then[found.series_id]))
    option = {"option": "50,call", "future": ","}
    lines = [f"a,{on},{c.symbol},{c.month},-2,{option[c.kind]}" for c, _ in followed]
    Path("book.csv").write_text("\n".join(["account,date,symbol,month,quantity,strike,right", *lines]))
    for position, (_, found) in zip(ledger.positions("book.csv", other, limit=1), followed, strict=True):
        assert (position.symbol, position.complete, *terms(position)) == (found.symbol, found.complete, *terms(found))
        assert position.equity_adjustment == (found.equity_adjustment and -2 * found.equity_adjustment)
    if other > on:
        check_upcoming(ledger, followed, on, (other - on).days)


def check_upcoming(ledger, followed, on, days):
    """The coming changes add up to where each position ends, and are among the market's."""
    changes = ledger.book_changes("book.csv", on=on, days=days).changes
    market = {(r.date, r.change, r.symbol, month) for r in ledger.upcoming(on=on, days=days) for month in r.months}
    assert {(r.date, r.change, r.symbol, *r.months) for r in changes} <= market
    for line, (contract, found) in enumerate(followed, 2):
        own = [row for row in changes if row.source == f"book.csv:{line}"]
        paid, kinds = [row.equity_adjustment for row in own], {row.change for row in own}
        if "unknown" in kinds:
            continue
        assert found.symbol == [contract.symbol, *(row.to_symbol for row in own if row.change == "renamed")][-1]
        assert (None if None in paid else sum(paid)) == (found.equity_adjustment and -2 * found.equity_adjustment)
        assert found.status != "unknown" and (not found.ended or "last_trading_day" in kinds)
        assert not found.complete or all(row.complete for row in own if row.date > on)


def check_agenda(ledger, on):
    """The home page's market overview finds the changes that `upcoming` does, and lists each once."""
    until = on + timedelta(30)
    items = AuditView(ledger._store).market_overview(on, until).items
    rows = [row for row in ledger.upcoming(on=on - timedelta(1), days=31) if row.date >= on]
    expiries = [row for row in rows if row.what == "the month expires"]

    def listed(found):
        return {(row.date, row.underlying, row.change) for row in found if row.underlying}

    assert len({item[:3] for item in items}) == len(items)
    assert listed(items) == listed(row for row in rows if row not in expiries)
    assert {(item.date, month) for item in items if not item.underlying for month in item.symbols} == {
        (row.date, month) for row in expiries for month in row.months
    }


def check_doubts(ledger, on):
    """Every contract that is disputed has its problem beside it on a page and in a report."""
    view = AuditView(ledger._store)
    doubts = find_doubts(view, list_problems(view))
    for contract in ledger.contracts(on=on):
        found = doubts.of_series(contract.series_id, on)
        assert not contract.disputed or any(problem.id in contract.disputed for problem in found)


def check_continuous(ledger, chance):
    """With every live future at one price, a day's profit is what `follow` says was gained."""
    days = sorted(START + timedelta(day) for day in chance.sample(range(DAYS), 25))
    live = [(on, c) for on in days for c in ledger.contracts(on=on) if c.kind == "future"]
    prices = [(on, c.symbol, c.month, 50) for on, c in live]
    pl.DataFrame(prices, ["date", "symbol", "month", "price"], orient="row").write_csv("prices.csv")
    then = {(on, c.series_id): c for on, c in live}
    with warnings.catch_warnings(action="ignore", category=UnknownNameWarning):
        market = ledger.continuous("prices.csv")
    priced = {(on, c.symbol) for on, c in live if c.symbol[2] == "F" and c.status != "market_closed"}
    for symbol, count in sorted(Counter(symbol for _, symbol in priced).items()):
        roll_days = chance.choice([0, 2]) * (count > 3)
        rows = ledger.continuous("prices.csv", symbol, roll_days=roll_days)
        if not roll_days:
            # A symbol that passed to another company has a second series in the market's answer.
            of_product = [row for row in market if row.product == symbol]
            assert rows == of_product[: len(rows)]
            assert all(row.underlying != rows[0].underlying for row in of_product[len(rows) :][:1])
        assert all(row.symbol or row.price is row.adjusted_price is None for row in rows)
        for before, row in pairwise(rows):
            if None not in (before.money_price, row.money_price):
                assert (row.money_price - before.money_price) * row.standard_size == row.pnl
            assert row.rolled == (row.series_id != before.series_id) == (row.month > before.month)
            assert row.reason or None not in (row.pnl, row.adjusted_price, row.money_price)
            symbols = {then[key].symbol for on in (before.date, row.date) if (key := (on, row.series_id)) in then}
            if row.symbol is None and len(symbols) == 2:  # no ratio links prices across a missing adjustment
                assert None in (before.adjusted_price, rows[-1].adjusted_price)
            if row.pnl is not None:
                was = then[before.date, row.series_id]
                now = ledger.follow(was.symbol, was.month, before.date, row.date)
                assert (row.symbol, row.complete) == (now.symbol, now.complete)
                assert row.pnl == 50 * (now.shares - was.shares) + now.cash - was.cash + now.equity_adjustment


@pytest.mark.parametrize("seed", SEEDS)
def test_the_queries_agree(ledger, write, seed):
    chance, texts = history(seed)
    fill(ledger, write, texts)
    if originals := [event for event in ledger.events() if event.in_force and event.sheet is None]:
        ledger.retract(chance.choice(originals).id, reason="a test")
    turns = sorted({a.date for a in ledger.adjustments()} | {START + timedelta(DAYS)})
    days = [turn - timedelta(chance.choice([0, 1])) for turn in chance.choices(turns, k=3)]
    check_continuous(ledger, chance)
    for on in days:
        check_agenda(ledger, on)
        check_doubts(ledger, on)
        live = check_day(ledger, on, [chance.choice(turns), on + timedelta(chance.choice([-40, 1, 20, 200]))])
        for contract in chance.sample(live, min(len(live), 6)):
            last = ledger.explain(contract.symbol, contract.month, on)[-1]
            assert (last.series_id, last.symbol, last.shares, last.cash) == tuple(
                getattr(contract, term) for term in ("series_id", "symbol", "shares", "cash")
            )


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_a_chain_of_mergers_on_one_day(ledger, load, order):
    mergers = ["2023-08-15 1001 merger into=1002 ratio=0.7", "2023-08-15 1002 merger into=1003 ratio=0.5"]
    listed = [f"2023-08-01 100{n} in_list symbol=E{letter}F shares=2000" for n, letter in enumerate("ABC", 1)]
    load("\n".join([*listed, *(mergers[place] for place in order)]))
    followed = ledger.follow("EAF", "202309", "2023-08-02", "2023-08-21")
    assert (followed.symbol, followed.shares) == ("EC2", 2000 * 7 * 5 // 100)
    check_day(ledger, day("2023-08-14"), [day("2023-08-15"), day("2023-08-21")])


def test_a_month_that_goes_during_a_halt(ledger, load, take):
    load("2023-08-01 1234 in_list symbol=EXF shares=2000\n2023-08-01 1235 in_list symbol=EYF shares=2000")
    load("2023-08-15 1234 news_halt")
    take(tables.report("2023/08/18", **dict.fromkeys(("EXF", "EYF"), "202309 202310 202312 202403 202406")))
    assert ledger.follow("EXF", "202308", "2023-08-02", "2023-08-21").ended == "gone"
    check_day(ledger, day("2023-08-17"), [day("2023-08-02"), day("2023-08-21")])


def test_the_home_page_shows_a_size_that_a_list_restates(ledger, load):
    load("2023-06-01 1234 in_list symbol=EXF shares=2000\n2023-07-03 1234 in_list symbol=EXF shares=100")
    items = AuditView(ledger._store).market_overview(day("2023-06-14"), day("2023-07-14")).items
    assert [item[:3] for item in items if item.underlying] == [(day("2023-07-03"), "1234", "resized")]
    check_agenda(ledger, day("2023-06-14"))


def test_the_home_page_lists_a_halt_once_though_some_months_have_unknown_terms(ledger, load):
    load("""
        2023-06-01 1234 in_list symbol=EXF shares=2000
        2023-06-01 1234 observed symbol=EX1 months=202309
        2023-07-03 1234 halt
    """)
    assert len({contract.reason for contract in ledger.contracts(on="2023-07-04")}) == 2
    view = AuditView(ledger._store)
    [halt] = [item for item in view.market_overview(day("2023-06-28"), day("2023-07-05")).items if item.underlying]
    assert (english(halt.what), set(halt.symbols)) == ("halted from 2023-07-03", {"EXF", "EX1"})
    [(code, is_halted, reason)] = view.market_overview(day("2023-07-04"), day("2023-07-05")).restricted
    assert (code, is_halted, english(reason)) == ("1234", True, "halted from 2023-07-03")


def test_the_home_page_shows_no_rename_on_a_day_when_another_is_missing(ledger, load, take):
    load("2023-07-03 1234 in_list symbol=EXF shares=2000\n2023-08-18 1234 dividend stock=0.1")
    take(tables.report("2023/08/18", EXF="202309 202310 202312 202403 202406", EX1="202309", EX2="202309"))
    check_agenda(ledger, day("2023-08-01"))
    items = AuditView(ledger._store).market_overview(day("2023-08-17"), day("2023-08-18")).items
    assert {item.change for item in items if item.underlying} == {"unknown"}


@pytest.mark.parametrize("adjusted_months", ["202309", "202309 202312 202403"])
def test_the_home_page_shows_what_becomes_unknown(ledger, load, take, adjusted_months):
    """With a dividend, the reports show that adjusted months have gone. With none, that an action is missing."""
    load("2023-07-03 1234 in_list symbol=EXF shares=2000")
    if adjusted_months == "202309":
        load("2023-07-10 1234 dividend stock=0.1")
    take(tables.report("2023/08/18", EXF="202309 202310 202312 202403 202406", EX1=adjusted_months))
    for on in ("2023-07-05", "2023-08-01"):
        check_agenda(ledger, day(on))
    items = AuditView(ledger._store).market_overview(day("2023-07-12"), day("2023-08-31")).items
    assert {item.underlying for item in items if item.change == "unknown"} == {"1234"}

"""`backfill` against TWSE's and TPEx's real figures of 2010 to 2019, beside an independent record of them."""

import csv
import time
from collections import Counter, defaultdict
from datetime import timedelta
from decimal import Decimal as D

import pytest
from helpers import ask, day, shared, start
from stand_in import standing_in

from contract_lifecycle import Ledger

LAST = "2019-07-19"
# The record has no terms for these, so the stand-in has no detail page, and ours are unknown.
NO_TERMS = {("2353", day("2010-07-19")), ("8046", day("2011-07-28")), ("6285", day("2015-08-06"))}
# TPEx's table has more digits than the record: 149.99993749 and 100.04185516 bonus shares per 1,000.
FINER = {("3081", day("2015-09-07")): D("2299.9999"), ("5274", day("2014-08-07")): D("2200.0837")}


@pytest.fixture
def products(write):
    return write(shared("history/products-2021-07-26.csv").read_text("utf-8").replace("2021-07-26", "2010-01-25"))


def by_action(ledger):
    found = defaultdict(list)
    for adjustment in ledger.adjustments(end=LAST):
        found[adjustment.underlying, adjustment.date].append(adjustment)
    return found


def twse_reductions():
    text = shared("history/twse-reductions-2011-2021.csv").read_text("cp950")
    for row in csv.reader(text.splitlines()):
        if len(row) > 9 and row[0][0].isdigit():
            yield row[1], day(f"{int(row[0][:3]) + 1911}{row[0][3:].replace('/', '-')}")


def verdict(ours, theirs):
    def rest(adjustments):
        return [(a.from_symbol, a.to_symbol, a.months, a.cash, a.equity_adjustment) for a in adjustments]

    if rest(ours) != rest(theirs) or any(a.shares is None for a in ours):
        return None
    off = [(abs(a.shares - b.shares), a.basis) for a, b in zip(ours, theirs, strict=True) if a.shares != b.shares]
    if not off:
        return "exact"
    return "estimated" if all(by <= D("0.01") and basis == "estimated" for by, basis in off) else None


@pytest.mark.long
def test_the_adjustments_are_those_of_the_record_and_a_second_run_asks_nothing(ledger, products, monkeypatch):
    ledger.import_files([products])
    with standing_in(monkeypatch) as requests:
        rows = ask(f"backfill --only actions --from 2010-01-25 --to {LAST} --pace 0")
        assert ask(f"backfill --only actions --from 2010-01-25 --to {LAST}") == []
        assert len(set(requests())) == len(requests()) == len(rows)
    with Ledger("record.db") as record:
        record.import_files([products, shared("history/actions.csv")])
        ours, theirs = by_action(ledger), by_action(record)
    reductions, causes = set(twse_reductions()), Counter()
    for action in ours.keys() | theirs.keys():
        code, on = action
        cause = verdict(ours[action], theirs[action])
        if action in FINER:
            cause = "finer" if ours[action][0].shares == FINER[action] else None
        elif not cause and any(a.shares is None for a in ours[action]):
            follows = any(code == other and timedelta(0) < on - then < timedelta(366) for other, then in reductions)
            cause = (
                "no terms" if action in NO_TERMS else "reduction" if action in reductions else follows and "after one"
            )
        assert cause, (ours[action], theirs[action])
        causes[cause] += 1
    # docs/reference/fidelity.md has these figures.
    assert causes == {"exact": 1315, "estimated": 28, "finer": 2, "no terms": 3, "reduction": 21, "after one": 7}


@pytest.mark.long
def test_a_run_that_is_killed_and_resumed_gives_the_same_answers(products, monkeypatch):
    command = ["backfill", "--only", "actions", "--from", "2018-07-01", "--to", "2018-09-30", "--pace", "0.02"]
    with standing_in(monkeypatch) as requests, Ledger() as resumed, Ledger("whole.db") as whole:
        for ledger in (resumed, whole):
            ledger.import_files([products])
        for kill_after in (2, 12):
            with start(*command) as process:
                while len(requests()) < kill_after:
                    assert process.poll() is None
                    time.sleep(0.005)
                process.kill()
        ask(" ".join(command))
        asked = requests()
        assert len(asked) - len(set(asked)) <= 2  # only the request under way at each kill is repeated
        ask(" ".join(command) + " --db whole.db")
        assert set(requests()[len(asked) :]) == set(asked)
        assert resumed.adjustments() == whole.adjustments() != []
        assert (resumed.coverage(end=LAST), resumed.check()) == (whole.coverage(end=LAST), whole.check())


@pytest.mark.long
def test_the_default_pace_is_not_banned_though_a_faster_one_is(load, take, monkeypatch):
    load("2018-01-02 2892 in_list symbol=DPF shares=2000")
    command = "backfill 2892 --only actions --from 2017-08-01 --to 2018-09-30"
    with standing_in(monkeypatch, "--ban"):
        assert any("has banned" in (row["error"] or "") for row in ask(f"{command} --pace 0 --db fast.db", exit_code=1))
    take("資料日期,股票代號,除權息前收盤價,除權息參考價,權值+息值,權/息,減除股利參考價\n106/01/03,2892,9,8,1,息,8")
    with standing_in(monkeypatch, "--ban") as requests:
        assert {row["status"] for row in ask(command)} == {"recorded"}
        assert len(requests()) == 6  # two years of two tables, and a detail page in each

"""`restatements`: the changes to signed days, who made them, and where else they show."""

import os
import random
from datetime import timedelta
from decimal import Decimal as D
from itertools import islice

import generated
import pytest
import tables
from helpers import ask, day, event_csv, run
from sites import serving

from contract_lifecycle import InputError, Ledger
from contract_lifecycle.projections.series import signed_days

HISTORY = """
    2024-01-02 1234 list symbol=EXF shares=2000
    2024-01-02 1234 list symbol=EXO shares=2000
    2024-01-02 5678 list symbol=EYF shares=2000
    2024-04-11 5678 dividend cash=2
    2024-01-02 - complete until=2024-12-31
"""
BACKDATED = "2024-03-05 1234 dividend cash=1.5"
MARCH = ["202403", "202404", "202406", "202409", "202412"]


@pytest.fixture
def signed(ledger, load):
    load(HISTORY)
    return ledger.sign_off(through="2024-06-30", reason="half year", by="mei")


def paid(rows):
    return {(str(row.date), row.amount) for row in rows if row.change == "equity_adjustment"}


def restated(ledger):
    return [problem.underlying for problem in ledger.check() if problem.kind == "restated"]


def test_a_backdated_dividend_is_listed_with_its_money_and_who_recorded_it(ledger, write, signed):
    assert ask("restatements") == []
    result = run(f"import {write(event_csv(BACKDATED), 'late.csv')} --by bob")
    assert "restates signed days of 1234, which now differ from 2024-03-05" in result.stderr
    event, rows = ledger.events()[-1], ask("restatements", exit_code=1)
    futures = [row for row in rows if row["symbol"] == "EXF"]
    assert [(row["change"], row["month"], row["amount"]) for row in futures] == [
        ("equity_adjustment", month, "3000")
        for month in MARCH  # 2,000 × 1.5
    ]
    assert {row["amount"] for row in rows if (row["change"], row["symbol"]) == ("resized", "EXA")} == {"3000"}
    assert {(*row["event_ids"], row["recorded_by"], row["source"], row["sign_off"]) for row in rows} == {
        (event.id, "bob", "late.csv:2", signed[0].id)
    }
    assert {row.recorded_at for row in ledger.restatements()} == {event.recorded_at}
    of_diff = ask(f"diff --since {signed[0].position} --from 2024-01-02 --to 2024-06-30", exit_code=1)
    assert [{name: row[name] for name in of_diff[0]} for row in rows] == of_diff
    assert (ask("restatements 5678"), len(ask("restatements EXF", exit_code=1))) == ([], 5)
    assert ask(f"restatements --known-at {event.position - 1}") == []


def test_it_stays_open_until_those_days_are_signed_again(ledger, load, signed):
    load(f"{BACKDATED}\n2024-05-07 1234 dividend cash=1")
    (problem,) = [found for found in ledger.check() if found.kind == "restated"]
    assert (problem.date, problem.event_ids) == (day("2024-03-05"), (signed[0].id,))
    assert ledger.status().problems["restated"] == 1
    with pytest.raises(InputError, match="sign its days again"):
        ledger.accept(problem.id, reason="seen")
    ledger.sign_off("1234", through="2024-03-31", reason="the first quarter again")
    assert paid(ledger.restatements()) == {("2024-05-07", 2000)}
    assert min(row.date for row in ledger.restatements()) == day("2024-04-01")  # the options still hold March's cash
    (again,) = ledger.sign_off("1234", through="2024-06-30", reason="all again")
    assert (ledger.restatements(), restated(ledger), ledger.verify().ok) == ([], [], True)
    ledger.retract(again.id, reason="too soon")
    assert (paid(ledger.restatements()), restated(ledger)) == ({("2024-05-07", 2000)}, ["1234"])


def test_each_correction_says_so_and_one_that_is_undone_leaves_nothing(ledger, signed):
    dividend = next(event for event in ledger.events("5678") if event.event == "dividend")
    assert "restates" in ledger.correct(dividend.id, {"cash": "3"}, reason="a trial", dry_run=True).warnings[0]
    assert ledger.restatements() == []
    first = ledger.correct(dividend.id, {"cash": "2.5"}, reason="a slip", by="ann")
    second = ledger.correct(first.id, {"cash": "1.25"}, reason="another slip", by="bob")
    assert [["restates" in warning for warning in made.warnings] for made in (first, second)] == [[True], [True]]
    rows = ledger.restatements()
    assert paid(rows) == {("2024-04-11", 2000 * (D("1.25") - 2))}
    assert {(row.event_ids, row.recorded_by, row.reason) for row in rows} == {
        ((first.id, second.id), "bob", "another slip")
    }
    undone = ledger.correct(second.id, {"cash": "2"}, reason="it was right")
    assert (undone.warnings, ledger.restatements(), restated(ledger)) == ((), [], [])
    ledger.retract(undone.id, reason="no")
    assert restated(ledger) == ["5678"]


def test_each_row_names_only_the_events_that_changed_it(ledger, load, take, signed):
    load(
        "2024-03-05 5678 dividend cash=1\n2024-05-07 5678 dividend stock=0.1\n2024-03-06 5678 closing_price price=9",
        by="ann",
    )
    cash, stock, _ = ledger.events()[-3:]
    (agreeing,) = take(tables.twse("息", "1130305", CashDividend="1").replace("1234", "5678"), by="bob")
    assert (agreeing.new, agreeing.warnings) == (1, ())
    rows = ledger.restatements()
    assert {(str(row.date), row.event_ids, row.recorded_by) for row in rows} == {
        ("2024-03-05", (cash.id,), "ann"),
        ("2024-05-07", (stock.id,), "ann"),
    }
    assert {(row.amount, row.added_shares) for row in rows if row.change == "resized"} == {(0, 2000 * D("0.1"))}
    assert {(row.amount, row.added_shares) for row in rows if row.change == "listed"} == {(None, None)}


def test_an_event_that_no_contract_cites_is_named_too(ledger, load, signed):
    load("\n".join(f"2024-08-{on:02} 5678 closing_price price=9" for on in range(5, 10)))
    (warning,) = load("2024-03-20 - market_closed", by="ann").warnings  # March's last trading day
    closure = ledger.events()[-1]
    load("2024-09-03 1234 dividend cash=1")
    rows = ledger.restatements()
    assert "1234, 5678" in warning
    assert {row.event_ids for row in rows} == {(closure.id,)}
    assert {row.after.last_trading_day for row in rows if row.change == "restated"} == {day("2024-03-21")}


@pytest.mark.parametrize(
    "later",
    [
        "2024-07-01 1234 dividend cash=1 stock=0.1",
        "2024-07-17 - market_closed",  # moves the last trading day of a month that was live on the signed days
        "2024-08-30 1234 delist",
        "2024-07-08 5678 merger into=1234 ratio=0.5 cash=1",
        "2024-02-01 9999 list symbol=EZF shares=2000\n2024-03-05 9999 dividend cash=1",
    ],
)
def test_a_later_fact_or_an_unsigned_underlying_is_no_restatement(ledger, load, signed, later):
    assert (load(later).warnings, ledger.restatements(), restated(ledger)) == ((), [], [])


def test_sources_that_only_agree_are_no_restatement_even_if_ids_change(ledger, load, take):
    load("2024-04-01 1234 in_list symbol=EXF shares=2000\n2024-05-06 1234 dividend stock=0.1")
    (signed,) = ledger.sign_off(through="2024-06-30", reason="half year", with_exceptions=True)
    agreeing = take(
        tables.twse("權", StockDividendRatio="0.1"),
        tables.adjusted_info("EX1", "202405 202406 202409 202412 202503", shares="2200"),
        tables.report("2024/04/09", EXF="202404 202405 202406 202409 202412"),
        event_csv("2023-06-01 1234 list symbol=EXF shares=2000"),
    )
    assert all(result.new for result in agreeing)
    assert {row["change"] for row in ask(f"diff --since {signed.position} --from 2024-04-01", exit_code=1)} == {
        "new_id"
    }
    assert not any("restates" in warning for result in agreeing for warning in result.warnings)
    assert (ledger.restatements(), restated(ledger)) == ([], [])


@pytest.mark.parametrize("name", ["5678", "1234", None])
def test_the_day_of_a_merger_is_signed_for_both_companies_and_listed_once(ledger, load, name):
    load(f"{HISTORY}2024-05-20 5678 merger into=1234 ratio=0.5 cash=1")
    merger = ledger.events()[-1]
    ledger.sign_off(name, through="2024-06-30", reason="half year")
    ledger.correct(merger.id, {"cash": "1.5"}, reason="a slip")
    rows = ledger.restatements(name)
    assert (paid(rows), len(rows)) == ({("2024-05-20", 2000 * D("0.5"))}, 5)


def test_a_sync_that_restates_says_so(ledger, monkeypatch, signed):
    with serving(monkeypatch, "TAIFEX", "TWSE", "TPEX") as server:
        server.replies["ContractAdj"] = tables.contract_adj("除息", cash="1")
        assert "restates signed days of 1234" in run("sync --retries 0 --by robot").stderr
    assert {(row.amount, row.recorded_by) for row in ledger.restatements("EXF")} == {(2000, "robot")}


def test_the_warning_is_not_lost_among_many_others(write, signed):
    inert = [f"2024-03-05 {code} dividend cash=1" for code in range(7001, 7031)]
    result = run(f"import {write(event_csv(chr(10).join(inert)))} {write(event_csv(BACKDATED))}")
    assert "restates" in result.stderr.splitlines()[0]


def test_a_copy_of_the_log_has_the_same_restatements(ledger, load, signed):
    load(BACKDATED)
    run("export -o log.jsonl")
    with Ledger("copy.db") as copy:
        assert "restates" in copy.import_files(["log.jsonl"])[0].warnings[0]
        assert copy.restatements() == ledger.restatements() != []


def test_an_empty_answer_says_whether_anything_is_signed(ledger, load):
    load(HISTORY)
    assert "no days have been signed" in run("restatements").stderr
    ledger.sign_off("1234", through="2024-06-30", reason="half year")
    assert "no signed day has changed; underlyings signed: 1, through 2024-06-30" in run("restatements").stderr
    assert "no days have been signed" in run("restatements 5678").stderr
    assert run("restatements 4321").exit_code == 1


def test_days_that_another_version_derived_differently_are_a_problem_until_signed_again(ledger, load, monkeypatch):
    load(HISTORY)
    with monkeypatch.context() as earlier_version:
        earlier_version.setattr(signed_days, "digest", lambda *_: "0" * 64)
        ledger.sign_off("1234", through="2024-06-30", reason="half year")
    ledger.rebuild()
    result = run("restatements")
    assert (result.exit_code, "derives other contracts" in result.stderr, restated(ledger)) == (1, True, ["1234"])
    ledger.sign_off("1234", through="2024-06-30", reason="looked at again")
    assert restated(ledger) == []


def test_diff_since_takes_days(ledger, load):
    load(HISTORY)
    before = ledger.position
    load("2024-03-05 5678 dividend stock=0.1\n2024-08-06 5678 dividend cash=1")

    def days(limits):
        return sorted({row["date"] for row in ask(f"diff 5678 --since {before} {limits}", exit_code=1)})

    assert days("--to 2024-03-31") == ["2024-03-05"]
    assert days("--from 2024-03-05 --to 2024-04-30") == ["2024-03-05", "2024-04-11"]  # 2,200 shares get April's cash
    assert days("--from 2024-08-01") == ["2024-08-01", "2024-08-06"]  # a difference that began earlier still shows
    assert ask(f"diff --since {before} --to 2024-03-04") == []
    assert ledger.diff_since(ledger.as_known(before), start="2024-03-06", end="2024-03-06") == ledger.diff_since(
        ledger.as_known(before), on="2024-03-06"
    )
    for wrong in ("--on 2024-03-06 --to 2024-04-01", "--from 2024-05-01 --to 2024-04-01"):
        assert run(f"diff --since {before} {wrong}").exit_code == 2


def figures_by_day(view, signed):
    """What each of an underlying's contracts delivered and was paid, on each signed day, read off its timeline."""
    return {
        (on, c.symbol, c.month, c.shares, c.cash, c.status, p.equity_adjustment if on == p.start.toordinal() else 0)
        for p in view.timeline(None, signed.start, signed.through)
        if (c := p.contract).underlying == signed.underlying
        for on in range(max(p.start, signed.start).toordinal(), min(p.end, signed.through).toordinal() + 1)
    }


@pytest.mark.parametrize("seed", range(int(os.environ.get("SEEDS", "8")) // 4))
def test_on_any_history_a_changed_figure_is_a_restatement_with_a_cause(ledger, seed):
    chance, writes = random.Random(seed), generated.grow(ledger, seed)
    list(islice(writes, 20))
    through = min(max(event.date for event in ledger.events()) + timedelta(200), day("2026-06-30"))
    signed = ledger.sign_off(through=through, reason="so far", with_exceptions=True)
    assert (ledger.restatements(), restated(ledger)) == ([], [])
    list(islice(writes, 15))
    ledger.retract(chance.choice([e for e in ledger.events() if e.event == "dividend" and e.in_force]).id, reason="no")
    rows, then = ledger.restatements(), ledger.as_known(signed[0].position)
    changed = {one.underlying for one in signed if figures_by_day(then, one) != figures_by_day(ledger, one)}
    assert changed <= set(restated(ledger))
    assert bool(rows) == bool(restated(ledger))
    later = {event.id for event in ledger.events(since=signed[0].position, sheets=True)}
    assert all(row.event_ids and set(row.event_ids) <= later for row in rows)
    assert ledger.verify().faults == ()

"""One dividend of NT$3 on 2,000 shares, announced for 2024-05-06 and then for 2024-05-14."""

import itertools

import pytest
import tables
from helpers import ask, day, problems, run
from sites import serving

from contract_lifecycle.exchanges import sync

OLD, NEW = (tables.twse("息", on=on, CashDividend="3") for on in ("1130506", "1130514"))
ONCE = 2000 * 3


def results(*days, period="113年05月01日 至 113年05月31日", cash="3"):
    rows = (f"113/05/{number:02}|1234|50|{50 - int(cash)}|{cash}|息|{50 - int(cash)}" for number in days)
    return tables.results(*rows, title=f"{period} 除權除息計算結果表")


@pytest.fixture(autouse=True)
def listed(take, load):
    take(tables.underlyings("EX 1234 F 2000"))
    load("2024-04-01 - complete until=2024-12-31")


def paid(ledger, start="2024-05-02", end="2024-05-31"):
    followed = ledger.follow("EXF", "202409", start, end)
    return followed.equity_adjustment, followed.complete


def test_until_it_is_settled_it_is_a_problem_and_what_rests_on_it_is_incomplete(ledger, take):
    take(OLD, NEW)
    assert "applied on both 2024-05-06 and 2024-05-14" in problems(ledger)
    assert paid(ledger) == (2 * ONCE, False)
    assert paid(ledger, end="2024-05-07") == (ONCE, False)
    assert paid(ledger, end="2024-05-03") == paid(ledger, start="2024-05-15") == (0, True)
    assert not ledger.find("EXF", "202409", "2024-06-03").complete
    assert [row.missing for row in ledger.coverage("1234", "2024-05-06", "2024-05-14")] == [("ex_date",)]


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
@pytest.mark.parametrize("at_once", [True, False])
def test_a_table_that_covers_both_days_settles_it_in_any_order(ledger, take, order, at_once):
    files = [(OLD, NEW, results(14))[place] for place in order]
    for batch in [files] if at_once else [[file] for file in files]:
        take(*batch)
    assert (paid(ledger), problems(ledger)) == ((ONCE, True), "")
    assert [adjustment.date for adjustment in ledger.adjustments()] == [day("2024-05-14")]
    assert not any(imported.new for imported in take(*files)) and paid(ledger) == (ONCE, True)
    assert ledger.verify().ok


def test_the_import_says_why_and_a_person_may_overrule_it(ledger, take, load):
    take(OLD, NEW)
    before = ledger.position
    assert "1234's cash dividend of 2024-05-14 is not applied, since" in take(results(6))[0].warnings[0]
    assert paid(ledger.as_known(before)) == (2 * ONCE, False)
    load("2024-05-14 1234 dividend cash=3")
    assert paid(ledger)[0] == 2 * ONCE


@pytest.mark.parametrize(
    "table",
    [
        results(14, period="113年05月07日 至 113年05月31日"),
        results(14, period=""),
        tables.tpex_results("113/05/14", "20240501~20240531").replace("1.5", "3"),
    ],
    ids=["one of the days", "no period", "another publisher"],
)
def test_no_other_table_settles_it(ledger, take, table):
    take(OLD, NEW)
    take(table)
    assert paid(ledger) == (2 * ONCE, False)


def test_a_table_that_has_both_shows_that_both_are_real(ledger, take):
    take(OLD, NEW)
    take(results(6, 14))
    assert (paid(ledger), problems(ledger)) == ((2 * ONCE, True), "")
    assert ledger.verify().ok


def test_the_same_action_on_the_next_day_may_be_a_closure_that_the_calendar_lacks(ledger, take, load):
    take(results(6, 7))
    assert paid(ledger) == (2 * ONCE, False)
    load("2024-05-06 - market_closed")
    assert paid(ledger) == (ONCE, True)


def test_a_row_of_a_closed_day_keeps_its_terms(ledger, take, load):
    load("2024-05-06 - market_closed")
    take(OLD)
    take(results(7))
    assert all(event.in_force for event in ledger.events())


@pytest.mark.parametrize(
    ("later", "is_doubted"),
    [
        (tables.twse("息", on="1130620", CashDividend="3"), True),
        (tables.twse("息", on="1130620", CashDividend="2"), False),
        (tables.twse("權", on="1130508", StockDividendRatio="0.1"), False),
        (tables.twse("息", on="1130806", CashDividend="3"), False),
    ],
)
def test_which_pairs_are_doubted(ledger, take, later, is_doubted):
    take(OLD, later)
    assert ("applied on both" in problems(ledger)) == is_doubted


@pytest.fixture
def sync_on(monkeypatch):
    with serving(monkeypatch, "TWSE") as server:

        def synced(on, preview):
            monkeypatch.setattr(sync, "today", lambda: day(on))
            server.replies["TWT48U_ALL"] = preview
            run("sync --retries 0")
            return [row["date"] for row in ask("adjustments")]

        yield synced


def test_sync_follows_a_move_before_either_day_and_a_move_back(sync_on, ledger):
    assert sync_on("2024-04-29", OLD) == ["2024-05-06"]
    assert sync_on("2024-04-30", NEW) == ["2024-05-14"]
    assert sync_on("2024-05-02", OLD) == ["2024-05-06"]
    assert sync_on("2024-05-03", NEW) == ["2024-05-14"]
    assert ledger.verify().ok


def test_two_coming_actions_in_one_preview_are_both_real_and_cover_no_day(sync_on, ledger):
    assert sync_on("2024-04-29", OLD[:-1] + "," + NEW[1:]) == ["2024-05-06", "2024-05-14"]
    assert problems(ledger) == ""
    assert [row.sources for row in ledger.coverage("1234", "2024-05-06", "2024-05-14")] == [("file-2.csv:2",)]


def test_a_preview_that_has_dropped_a_past_row_settles_nothing(sync_on):
    sync_on("2024-04-29", OLD)
    assert sync_on("2024-05-06", NEW) == ["2024-05-06", "2024-05-14"]

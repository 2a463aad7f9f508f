"""What a whole table leaves out. EXF has 2,000 shares, so a dividend of NT$3 credits 6,000 to a long."""

import itertools

import chinese
import pytest
import tables
from helpers import ask, problems, run

TITLE = "113年04月01日 至 113年09月30日"
ANNOUNCED = tables.twse("息", CashDividend="3")  # for 2024-05-06
BONUS = tables.twse("權", StockDividendRatio="0.1")
REDUCTION = "113/05/06|1234|9|10|彌補虧損|1234,20240425"


def results(*rows, start="2024-04-01", end="2024-09-30"):
    return tables.whole_results(start, end, *rows)


def cash_on(month_and_day):
    return f"113/{month_and_day}|1234|53|50|3|息|50"


@pytest.fixture(autouse=True)
def listed(take, load):
    load("2024-04-01 1234 in_list symbol=EXF shares=2000")
    take(tables.par_values(title=TITLE))


@pytest.fixture
def no_reduction(take):
    take(tables.reductions("113/06/03|8000|9|10|彌補虧損|8000,20240524", title=TITLE))


def held(view, start="2024-05-02", end="2024-08-01"):
    found = view.follow("EXF", "202409", start, end)
    return found.shares, found.equity_adjustment, found.complete, bool(found.disputed)


def in_every_order(*files):
    orders = list(itertools.permutations(files))
    return pytest.mark.parametrize("files", orders, ids=map(str, range(len(orders))))


@in_every_order(ANNOUNCED, results())
def test_an_announced_dividend_that_the_results_lack_is_not_paid(ledger, take, no_reduction, files):
    warnings = [said for file in files for said in take(file)[0].warnings]
    assert (held(ledger), problems(ledger), ledger.verify().ok) == ((2000, 0, True, False), "", True)
    assert ["1234's cash dividend of 2024-05-06 is not applied, since" in said for said in warnings] == [True]
    assert "cash dividend of 2024-05-06 is not applied" in run("adjustments 1234").stderr


@in_every_order(ANNOUNCED, tables.contract_adj("除息", cash="3"), results(cash_on("07/15")))
def test_one_that_moved_is_paid_once_however_far_and_whoever_announced_it(ledger, take, no_reduction, files):
    for file in files:
        take(file)
    assert (held(ledger), problems(ledger)) == ((2000, 6000, True, False), "")
    assert [str(adjustment.date) for adjustment in ledger.adjustments()] == ["2024-07-15"]


def test_what_was_known_before_the_results_is_kept_and_retracting_them_brings_it_back(ledger, take, no_reduction):
    take(ANNOUNCED)
    before = ledger.position
    take(results())
    assert held(ledger.as_known(before)) == (2000, 6000, False, False)
    assert held(ledger.as_known(announced_by="2024-06-03"), end="2024-06-03") == (2000, 0, True, False)
    (table,) = [event for event in ledger.events() if event.terms.get("actions") == "ex_rights"]
    assert table.terms["rows"] == 47  # every fourth of 183 days, and the last
    ledger.retract(table.id, reason="it was filtered")
    assert (held(ledger), ledger.verify().ok) == ((2000, 6000, False, False), True)


NOTICE = chinese.notice(chinese.table("2024-05-06", chinese.MONTHS, "EXF", "EXF", 2000, paid=6000), issued="2024-04-22")


@in_every_order(NOTICE, results(cash_on("05/08")))
def test_a_notice_is_an_announcement_too(ledger, take, no_reduction, files):
    for file in files:
        take(file)
    assert (held(ledger), ledger.verify().ok) == ((2000, 6000, True, False), True)
    assert [str(adjustment.date) for adjustment in ledger.adjustments()] == ["2024-05-08"]


@pytest.mark.parametrize(
    ("announced", "row", "expected"),
    [
        (tables.twse("權息", CashDividend="3", StockDividendRatio="0.1"), cash_on("05/06"), ("EXF", 2000, 6000)),
        (tables.twse("權息", CashDividend="3", StockHoldingRatio="100"), cash_on("05/06"), ("EXF", 2000, 6000)),
        (
            tables.twse("權息", CashDividend="3", StockDividendRatio="0.1"),
            "113/05/06|1234|55|50|5|權|50",
            ("EX1", 2200, 0),
        ),
    ],
    ids=["stock", "rights", "cash"],
)
def test_one_part_of_an_action_may_be_called_off(ledger, take, no_reduction, announced, row, expected):
    take(announced, results(row))
    found = ledger.follow("EXF", "202409", "2024-05-02", "2024-08-01")
    assert (found.symbol, found.shares, found.equity_adjustment) == expected
    assert (found.complete, problems(ledger)) == (True, "")


def test_days_are_compared_after_a_closure(ledger, take, load, no_reduction):
    """TWSE keeps an ex-date that fell on a typhoon day, and TAIFEX gives the next trading day."""
    load("2024-05-06 - market_closed")
    take(tables.contract_adj("除息", cash="3", on="20240507"))
    take(results(cash_on("05/06"), end="2024-05-06"), results(start="2024-05-07"))
    assert (held(ledger), problems(ledger)) == ((2000, 6000, True, False), "")


def test_a_dividend_that_is_paid_with_a_reduction_is_rightly_not_in_the_results(ledger, take, load):
    load("2024-05-06 1234 capital_reduction ratio=0.9")
    take(ANNOUNCED, results(), tables.reductions(REDUCTION, title=TITLE))
    assert (held(ledger), problems(ledger)) == ((1800, 6000, True, False), "")


def test_a_reduction_that_is_called_off_takes_its_halt_with_it(ledger, take):
    take(tables.tpex_resumption({"每壹仟股換發新股票": "900"}, 減資原因="彌補虧損"))
    assert ledger.find("EXF", "202409", "2024-04-26").status == "halted"
    take(tables.titled("20240401~20240930", "恢復買賣日期 股票代號 最後交易日之收盤價格 減資原因 詳細資料"))
    assert [
        (c.shares, c.status) for on in ("2024-04-26", "2024-05-07") for c in [ledger.find("EXF", "202409", on)]
    ] == [(2000, "trading")] * 2


def test_another_exchanges_results_say_nothing(ledger, take):
    take(ANNOUNCED, tables.tpex_results("113/05/14", "20240501~20240531").replace("1234", "7000"))
    assert held(ledger) == (2000, 6000, False, False)


def test_a_table_that_may_be_older_than_the_day_leaves_it_unconfirmed(ledger, take, no_reduction):
    take(ANNOUNCED, tables.results("113/04/22|9000|50|49|1|息|49", title="113年04月01日 至 113年05月31日"))
    assert held(ledger, end="2024-05-31") == (2000, 6000, False, False)
    assert held(ledger, start="2024-05-07", end="2024-05-31") == (2000, 0, True, False)
    assert "does not show whether it took place" in problems(ledger)
    take(results())
    assert (held(ledger), problems(ledger)) == ((2000, 0, True, False), "")


def test_a_users_own_row_is_applied_and_disputed(ledger, take, load, no_reduction):
    load("2024-05-06 1234 dividend cash=3")
    take(ANNOUNCED, results())
    assert held(ledger) == (2000, 6000, True, True)
    assert held(ledger, start="2024-05-06") == (2000, 0, True, False)
    assert "is applied as a user's own row" in problems(ledger)


FIVE = "202405 202406 202409 202412 202503"


@in_every_order(BONUS, results(), tables.report("2024/05/10", EXF=FIVE, EX1=FIVE))
def test_an_action_whose_result_taifex_showed_is_applied_and_disputed(ledger, take, no_reduction, files):
    for file in files:
        take(file)
    assert (held(ledger), ledger.verify().ok) == ((2200, 0, True, True), True)


def test_a_result_that_a_whole_report_rules_out_for_that_day_is_of_another_action(ledger, take, no_reduction):
    take(BONUS, results(), tables.report("2024/05/08", EXF=FIVE, TX="202405"))
    take(tables.report("2024/05/10", EXF=FIVE, EX1=FIVE))
    assert held(ledger, end="2024-05-08") == (2000, 0, True, False)
    assert "one is missing between 2024-05-09 and 2024-05-10" in problems(ledger)


def test_two_saved_tables_that_differ_are_the_same_dispute_in_either_order(ledger, write, no_reduction):
    files = [write(results(cash_on(on)), f"{on[:2]}.json") for on in ("05/08", "07/15")]
    run("export -o start.jsonl")
    found = []
    for db, order in (("a.db", files), ("b.db", files[::-1])):
        for file in ("start.jsonl", *order):
            run(f"import {file} --db {db}")
        found.append(
            [ask(f"follow EXF 202409 --from 2024-05-02 --to 2024-08-01 --db {db}"), ask(f"check --db {db}", 1)]
        )
    assert found[0] == found[1]
    answer, (first, second) = found[0]
    assert not answer["complete"] and "is in 05.json and not in 07.json" in answer["disputed"]
    assert (first["date"], second["date"]) == ("2024-05-08", "2024-07-15")
    run(f"retract {first['event_ids'][-1]} --reason older --db a.db")
    answer = ask("follow EXF 202409 --from 2024-05-02 --to 2024-08-01 --db a.db --require-complete")
    assert (answer["equity_adjustment"], ask("check --db a.db")) == ("6000", [])

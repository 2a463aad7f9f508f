"""Tradability on real files, and on small inputs in the exchanges' layouts."""

import pytest
import tables
from helpers import problems, shared


def statuses(ledger, name, on):
    return {contract.status for contract in ledger.contracts(name, on)}


def test_a_product_that_a_real_report_lacks(ledger, load):
    load("2018-01-03 2371 in_list symbol=CXF shares=2000")
    ledger.import_files([shared("market/daily-futures-2023-01-30.csv")])
    assert (statuses(ledger, "CXF", "2023-01-30"), "lacks CXF" in problems(ledger)) == ({"unknown"}, True)


def test_a_product_that_lacks_its_newest_month_in_a_real_report(ledger):
    ledger.import_files([shared("history/products-2021-07-26.csv"), shared("market/daily-futures-2023-01-30.csv")])
    assert {row.new_listings for row in ledger.tradability("LRF", "2023-01-30")} == {False}
    assert ledger.find("LRF", "202302", "2022-12-22") is None


def test_a_real_halt_for_a_change_of_par_value(ledger):
    ledger.import_files([shared("market/underlyings-2025-12-18.ods"), shared("market/daily-futures-2026-07-31.json")])
    absent = ("FCF", "MAF", "RPF", "RRF")
    assert [statuses(ledger, symbol, "2026-07-31") for symbol in absent] == [{"unknown"}] * 4
    ledger.import_files([shared("announcements/hisNews.html")])
    assert [statuses(ledger, symbol, "2026-07-31") for symbol in absent] == [{"unknown"}] * 2 + [{"halted"}] * 2


@pytest.mark.parametrize("with_a_copy_that_has_no_reason", [False, True])
def test_a_stock_that_moves_to_twse_keeps_its_contracts(ledger, load, take, with_a_copy_that_has_no_reason):
    load("2024-04-01 1234 in_list symbol=EXF shares=2000")
    table = tables.tpex_delistings("1234|範例|113-04-09")
    take(*[table] * with_a_copy_that_has_no_reason, table.replace(r"\u898f\u5247", "規則第12條之2第1項第1款"))
    assert ({(c.status, c.shares) for c in ledger.contracts("1234", "2024-06-03")}, ledger.check()) == (
        {("trading", 2000)},
        [],
    )


def test_a_list_of_the_delisting_day_does_not_undo_it(ledger, load, take):
    load("2018-01-02 1234 in_list symbol=EXF shares=2000\n2018-01-02 - complete until=2019-12-31")
    take(tables.twse_delistings("107/04/30|範例|1234"))
    take(tables.api_list("EXF"), on="2018-04-30")
    assert [statuses(ledger, "1234", on) for on in ("2018-05-02", "2019-09-03")] == [{"unknown"}, set()]
    assert "no end of EXF is recorded" in problems(ledger)


@pytest.mark.parametrize(("event", "paid"), [("in_list", [5000]), ("list", [])])
def test_a_dividend_applies_to_a_product_that_a_list_first_shows_that_day(ledger, load, event, paid):
    load(f"2021-07-26 1234 {event} symbol=EXF shares=2000\n2021-07-26 1234 dividend cash=2.5")
    assert [adjustment.equity_adjustment for adjustment in ledger.adjustments()] == paid

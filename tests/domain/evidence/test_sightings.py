"""What it proves when a source shows a contract month, and what it does not prove when a source leaves one out."""

from datetime import timedelta

import pytest
import tables
from helpers import day, months, problems

STANDARD = "202405 202406 202409 202412 202503"
OTHERS = {"TXF": "202405"}  # a whole report has other products too


@pytest.fixture(autouse=True)
def adjusted(take):
    take(tables.underlyings("EX 1234 F 2000"), tables.contract_adj("除權", stock="0.05"))  # on 2024-05-06


def test_seen_live_tells_a_month_that_taifex_showed_from_one_that_it_may_have_dropped(ledger, take):
    def seen(on):
        found = [(c.symbol, c.month) for c in ledger.contracts("1234", on) if c.seen_live]
        assert found == [(row.symbol, row.month) for row in ledger.tradability("1234", on) if row.seen_live]
        return found

    assert (months(ledger, "EX1", "2024-05-08"), seen("2024-05-08")) == (STANDARD, [])
    take(tables.ticks("20240510 EX1 202406 90000"))
    assert seen("2024-05-08") == seen("2024-05-10") == [("EX1", "202406")]
    assert seen("2024-05-03") == [("EXF", "202406")]  # the same series
    assert seen("2024-05-13") == []


FILTERED = {
    "has one symbol only": tables.report("2024/05/08", EXF=STANDARD),
    "has only 1 of its 5 standard months": tables.report("2024/05/08", EXF="202405", EX1="202405"),
}


@pytest.mark.parametrize("why", FILTERED)
def test_a_filtered_report_says_so_and_ends_nothing(ledger, take, write, why):
    (imported,) = take(FILTERED[why], strict=True)
    assert why in imported.warnings[0] and "partial" in imported.warnings[0]
    assert months(ledger, "EXF", "2024-05-09") == months(ledger, "EX1", "2024-05-09") == STANDARD
    book = write("account,date,symbol,month,quantity\na,2024-05-03,EXF,202409,10\na,2024-05-07,EXF,202409,4")
    (total,) = ledger.position_totals(book, "2024-05-09", limit=5)
    assert (total.standard_contracts * 2000, total.breach) == (10 * 2100 + 4 * 2000, True)
    assert why in ledger.reconcile(write(FILTERED[why])).warnings[0]


def test_a_table_of_one_adjusted_symbol_ends_no_other(ledger, take, load):
    load("2024-05-08 1234 dividend stock=0.1")
    take(tables.adjusted_info("EX1", "202406", shares="2200"))
    assert (months(ledger, "EX1", "2024-05-10"), months(ledger, "EX2", "2024-05-10")) == ("202406", STANDARD)


def test_a_list_that_falls_short_of_its_own_total_puts_no_product_in_doubt(ledger, take):
    short = tables.underlyings("CD 2330 F 2000", dated="2024年5月8日").replace("\n註", "\n標的合計數,,,2,0,0,\n註")
    (imported,) = take(short)
    assert "was it filtered?" in imported.warnings[0]
    assert {contract.status for contract in ledger.contracts("1234", "2024-05-09")} == {"trading"}


@pytest.mark.parametrize(
    ("between", "symbol", "shares"), [("closing_price price=9", "EX1", 2100), ("split ratio=2", "EX2", 4200)]
)
def test_a_series_that_is_shown_again_was_never_gone(ledger, take, load, between, symbol, shares):
    take(tables.report("2024/05/08", EXF=STANDARD, **OTHERS))
    load(f"2024-05-09 1234 {between}")
    assert ledger.follow("EXF", "202409", "2024-05-03", "2024-05-10").ended == "gone"
    take(tables.report("2024/05/10", EXF=STANDARD, **{symbol: "202409"}))
    found = ledger.follow("EXF", "202409", "2024-05-03", "2024-05-10")
    assert (found.series_id, found.symbol, found.shares, found.ended) == ("EXF-202409-20240401", symbol, shares, None)
    assert (ledger.find("EX1", "202409", day("2024-05-08")).status, problems(ledger)) == ("trading", "")


def test_a_standard_month_that_is_shown_again_is_no_problem(ledger, take):
    take(tables.report("2024/05/08", EXF="202405 202406 202409 202503", **OTHERS))
    assert "202412" in problems(ledger)
    take(tables.report("2024/05/20", EXF="202406 202407 202409 202412 202503", **OTHERS))
    assert (ledger.find("EXF", "202412", day("2024-05-20")).series_id, problems(ledger)) == ("EXF-202412-20240506", "")


def test_a_symbol_that_comes_back_after_weeks_of_whole_reports_was_reused(ledger, take):
    days = [on for on in (day("2024-05-16") + timedelta(count) for count in range(18)) if on.weekday() < 5]
    listed = "202406 202407 202409 202412 202503"
    take(*(tables.report(on, EXF=listed, **OTHERS) for on in days))
    take(tables.report("2024/06/03", EXF=listed, EX1="202409"))
    assert ledger.find("EX1", "202409", day("2024-06-03")).shares is None
    assert "one is missing on 2024-06-03" in problems(ledger)

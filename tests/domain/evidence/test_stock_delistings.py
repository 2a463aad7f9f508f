"""A stock that was delisted while its contracts had no recorded end."""

import pytest
import tables
from helpers import ask, event_csv, run

OPENING = event_csv("2024-01-02 1234 list symbol=EXF shares=2000\n2024-01-02 - complete until=2026-06-30")
TWSE, TPEX = tables.twse_delistings("113/05/20|範例|1234"), tables.tpex_delistings("1234|範例|113-05-20")


def standing(ledger, on):
    return {(c.status, c.shares, c.complete) for c in ledger.contracts("1234", on)}


@pytest.mark.parametrize("table", [TWSE, TPEX], ids=["TWSE", "TPEx"])
def test_its_contracts_are_unknown_from_the_day_and_incomplete_for_the_month_before(ledger, take, table):
    take(OPENING, table)
    assert standing(ledger, "2024-04-18") == {("trading", 2000, True)}
    assert standing(ledger, "2024-04-19") == standing(ledger, "2024-05-17") == {("trading", 2000, False)}
    assert standing(ledger, "2024-05-20") == standing(ledger, "2025-03-19") == {("unknown", None, False)}
    then = ledger.follow("EXF", "202409", "2024-04-01", "2024-05-21")
    assert (then.symbol, then.shares, then.equity_adjustment, then.status) == (None, None, None, "unknown")
    assert ledger.follow("EXF", "202409", "2024-04-01", "2024-05-17").equity_adjustment == 0
    assert ledger.settle("EXF", "202406", 50).value is None
    assert {row.change for row in ledger.upcoming("1234", "2024-05-17", days=5)} == {"unknown"}
    (problem,) = ledger.check()
    assert "no end of EXF is recorded; import TAIFEX's Chinese notice for it (1234_YYYYMMDD.pdf" in problem.message
    later = run("contracts 1234 --on 2025-06-02")  # no new month was listed
    assert (later.stdout, "That is not certain" in later.stderr) == ("", True)


@pytest.mark.parametrize(
    "end",
    [
        "2024-05-07 1234 delist",
        "2024-05-20 1234 delist",
        "2024-01-02 5678 list symbol=EYF shares=2000\n2024-05-07 1234 merger into=5678 ratio=0.5",
        "2024-05-22 5678 list symbol=EYF shares=2000\n2024-05-22 1234 share_swap into=5678 ratio=0.5",
    ],
)
def test_a_recorded_end_explains_it(ledger, take, end):
    take(OPENING, TWSE)
    take(event_csv(end))
    assert (standing(ledger, "2024-05-06"), ledger.check()) == ({("trading", 2000, True)}, [])


@pytest.mark.parametrize(
    "sighting",
    [
        tables.report("2026/03/02", EXF="202603 202604 202606 202609 202612"),
        tables.ticks("20240520 EXF 202406 090000"),
        event_csv("2025-12-18 1234 in_list symbol=EXF"),
        tables.settlements("EXF 1234 2024/06/19 202406 10 20,000"),
    ],
)
def test_a_later_sighting_outweighs_the_table(ledger, take, sighting):
    take(OPENING, TPEX)
    before = ledger.position
    take(sighting)
    assert (standing(ledger, "2024-05-21"), ledger.check()) == ({("trading", 2000, True)}, [])
    assert standing(ledger.as_known(at=before), "2024-05-21") == {("unknown", None, False)}
    assert ledger.verify().ok


def test_a_company_that_moved_needs_the_tables_of_twse(ledger, take):
    take(event_csv("2024-01-02 1234 list symbol=EXF shares=2000"), TPEX, tables.ticks("20240520 EXF 202406 090000"))
    gaps = [period["gap"] for period in ask("coverage 1234 --from 2024-01-02 --to 2024-06-28")]
    assert ["tables of TPEx," in gaps[0], "tables of TWSE," in gaps[-1]] == [True, True]


def test_a_product_that_stops_settling_is_unknown_from_then(ledger, take):
    take(OPENING, TWSE, tables.settlements("EXF 1234 2024/04/17 202404 10 20,000"))
    assert standing(ledger, "2024-04-19") == {("unknown", 2000, False)}


def test_a_company_with_no_product_is_no_problem(ledger, take):
    (result,) = take(tables.twse_delistings("113/05/20|甲|5678", "090/01/20|乙|1111"))
    assert (result.new, result.waiting, result.skipped, result.warnings) == (1, 1, 1, ())


def test_a_table_that_stops_short_says_so(take):
    (result,) = take(tables.tpex_delistings("1234|範例|113-05-20", "4321|舊|84-03-01", total=12))
    assert (result.new, result.skipped) == (1, 1)
    assert "it has 2 of its 12 rows, so some delistings are missing" in result.warnings[0]


def test_an_error_in_place_of_the_table_is_named(write):
    assert "error page" in run(f"""import {write('{"status": "系統忙碌中"}')}""").stderr

import re

import pytest
from helpers import ask, on_screen, run, shared
from openpyxl import load_workbook
from rich.cells import cell_len

from contract_lifecycle import InputError

WEEK = "--on 2023-06-19"
BOOK = "account,symbol,month,quantity\na,CDF,202306,1\na,CDF,202307,2\na,CTF,202307,-1\nb,CSF,202307,5"


@pytest.fixture
def market(load):
    load("""
        2023-06-01 2330 list symbol=CDF shares=2000 name=台積電
        2023-06-01 2311 list symbol=CTF shares=2000 name=日月光
        2023-06-01 1605 list symbol=CSF shares=2000 name=華新
        2023-06-20 2330 dividend cash=3
        2023-06-26 2311 dividend stock=0.1 cash=1
        2023-06-26 1605 dividend cash=2
        2023-06-01 - complete until=2023-06-30""")


def tables_of(screen):
    """The lines of each table on a screen, by its heading."""
    return {heading: lines for heading, *lines in (table.splitlines() for table in screen.split("\n\n"))}


def test_a_terminal_has_one_table_for_each_kind_of_change(market):
    found = tables_of(on_screen(f"upcoming {WEEK}")[0])
    assert list(found)[:2] == ["renamed", "equity_adjustment"] and "202306 expires in 3 symbols" in list(found)[2]
    assert [" ".join(line.split()) for line in found["equity_adjustment"][2:]] == [
        "2023-06-20 CDF 2,000 6,000 2330 台積電 cash dividend of 3 a share",
        "2023-06-26 CSF 2,000 4,000 1605 華新 cash dividend of 2 a share",
    ]
    assert " ".join(found["renamed"][2].split()).startswith("2023-06-26 2311 日月光 CTF → CT1 2,200 0 2,000")
    assert "stock dividend of 0.1 a share" in found["renamed"][3]


def test_a_books_positions_share_their_cause_and_its_expiries_come_last(market, write):
    found = tables_of(on_screen(f"upcoming {WEEK} --book {write(BOOK)}")[0])
    assert list(found)[:3] == ["renamed", "equity_adjustment", "last_trading_day: the month expires"]
    assert [" ".join(line.split()) for line in found["equity_adjustment"][2:]] == [
        "2023-06-20 a CDF 202306 1 2,000 6,000 2330 台積電",
        "2023-06-20 a CDF 202307 2 2,000 12,000 2330 台積電",
        "cash dividend of 3 a share",
        "2023-06-26 b CSF 202307 5 2,000 20,000 1605 華新",
        "cash dividend of 2 a share",
    ]


@pytest.mark.parametrize("language", ["en", "zh"])
def test_a_real_month_fits_a_terminal_under_a_few_headings(ledger, language):
    ledger.import_files(
        [shared("market/underlyings-2025-12-18.ods"), shared("history/contract-adjustments-2026-08-to-11.json")]
    )
    screen = on_screen(f"upcoming --on 2026-08-02 --days 30 --lang {language}")[0]
    *tables, _expiries = tables_of(screen).values()
    rows = [line for lines in tables for line in lines if re.match("2026-", line)]
    adjustments = ledger.upcoming(on="2026-08-02", days=30, change=["renamed", "equity_adjustment"])
    assert len(tables) == 2 and len(rows) == len(adjustments) > 40
    assert max(map(cell_len, screen.splitlines())) <= 80


@pytest.mark.parametrize("with_a_book", [False, True])
def test_a_workbook_has_the_expiries_last_and_programs_keep_the_order_of_days(market, write, with_a_book):
    question = f"upcoming {WEEK}" + (f" --book {write(BOOK)}" if with_a_book else "")
    days = [row["date"] for row in ask(question)]
    assert days == sorted(days) and days[-1] == "2023-06-26"
    run(f"{question} -o changes.xlsx")
    header, *rows = load_workbook("changes.xlsx")["Answer"].values
    assert [f"{row[header.index('date')]:%F}" for row in rows] == sorted(days, key="2023-06-21".__eq__) != days


@pytest.mark.parametrize("spelling", ["equity_adjustment", "Equity-Adjustment", "' EQUITY ADJUSTMENT'", "權益數調整"])
def test_a_kind_is_named_in_any_case_or_language(market, spelling):
    assert [row["symbol"] for row in ask(f"upcoming {WEEK} --change {spelling}")] == ["CDF", "CSF"]


def test_several_kinds_and_a_wrong_one(market, ledger):
    assert [row["symbol"] for row in ask(f"upcoming CT {WEEK} --change renamed --change 最後交易日")] == ["CTF", "CTF"]
    assert [row.to_symbol for row in ledger.upcoming(on="2023-06-19", change="renamed")] == ["CT1"]
    wrong = run(f"upcoming {WEEK} --change dividend")
    assert wrong.exit_code == 2 and "'dividend'; use renamed, equity_adjustment, resized" in wrong.stderr
    with pytest.raises(InputError, match="no kind of change ''"):
        ledger.upcoming(change="")


def test_a_filtered_books_totals_are_those_of_its_rows_and_say_so(market, ledger, write):
    found = ledger.book_changes(write(BOOK), on="2023-06-19", change="equity_adjustment")
    assert [total.equity_adjustment for total in found.totals] == [3 * 2000 * 3, 5 * 2000 * 2]
    notes = run(f"upcoming {WEEK} --book {write(BOOK)} --change equity_adjustment --totals").stderr
    assert "3 of 4 positions have a change that the filter keeps, and the totals leave out" in notes
    assert "a rename can pay an equity adjustment too" in notes


@pytest.mark.parametrize("with_a_book", [False, True])
def test_a_filter_that_keeps_nothing_does_not_say_that_nothing_changes(market, write, with_a_book):
    result = run(f"upcoming 2330 {WEEK} --change halted" + (f" --book {write(BOOK)}" if with_a_book else ""))
    assert not result.stdout and "nothing changes" not in result.stderr and "positions change" not in result.stderr
    assert "listed only if it is halted or unknown" in result.stderr
    assert "no change of the kinds asked for" in result.stderr


def test_no_filter_hides_a_change_that_is_unknown(market, ledger, write):
    found = ledger.book_changes(write(f"{BOOK}\nb,VEF,202307,1"), on="2023-06-19", change="equity_adjustment")
    assert [row.symbol for row in found.changes if row.change == "unknown"] == ["VEF"]
    assert found.totals[1].equity_adjustment is None

from decimal import Decimal as D

import pytest
import tables
from helpers import ask, day, on_screen, run, shared
from openpyxl import load_workbook


@pytest.fixture
def market(load):
    load("""
        2023-06-01 2330 list symbol=CDF shares=2000 name=台積電
        2023-06-01 2330 list symbol=CDO shares=2000
        2023-06-01 2311 list symbol=CTF shares=2000
        2023-06-01 1605 list symbol=CSF shares=2000
        2023-06-01 2323 list symbol=CUF shares=2000
        2023-06-05 2330 dividend cash=3 announced=2023-05-22
        2023-06-07 2330 dividend stock=0.1 cash=1 announced=2023-06-05
        2023-06-08 2311 merger into=2330 ratio=0.8 cash=2
        2023-06-06 1605 suspend_listings
        2023-06-09 1605 delist
        2023-06-05 2323 halt
        2023-06-12 2323 capital_reduction ratio=0.9 cash=1
        2023-06-01 - complete until=2023-06-30""")


def brief(rows):
    return [(f"{r.date:%m-%d}", r.change, r.symbol, r.to_symbol, r.shares, r.equity_adjustment) for r in rows]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        (
            "台積電",
            [
                ("06-05", "renamed", "CDO", "CDA", 2000, 0),
                ("06-05", "equity_adjustment", "CDF", "CDF", 2000, 2000 * 3),
                ("06-07", "renamed", "CDA", "CDB", 2200, 0),
                ("06-07", "renamed", "CDF", "CD1", 2200, 2000 * 1),
                ("06-07", "renamed", "CDO", "CDA", 2200, 0),  # the months that were listed again on the 5th
                ("06-08", "renamed", "CTF", "CD2", 1600, 2000 * 2),
            ],
        ),
        ("CT", [("06-08", "renamed", "CTF", "CD2", 1600, 2000 * 2)]),
        ("1605", [("06-06", "suspended", "CSF", "CSF", 2000, 0), ("06-09", "last_trading_day", "CSF", "CSF", 2000, 0)]),
        (
            "CUFG3",
            [
                ("06-05", "halted", "CUF", "CUF", 2000, 0),
                ("06-12", "renamed", "CUF", "CU1", 1800, 2000 * 1),
                ("06-12", "resumed", "CU1", "CU1", 1800, 0),
            ],
        ),
    ],
)
def test_each_kind_of_change(market, ledger, name, expected):
    rows = ledger.upcoming(name, "2023-06-02", days=10)
    assert brief(rows) == expected and all(row.complete and row.what for row in rows)


def test_a_halt_names_the_action_that_it_is_for_even_beyond_the_days(market, ledger):
    (halt,) = ledger.upcoming("2323", "2023-06-02", days=3)
    assert halt.what == "halted until 2023-06-12 for: capital reduction at a ratio of 0.9 with cash of 1 a share"
    assert halt.months == ("202306", "202307", "202309", "202312", "202403")


def test_the_days_are_those_after_the_day_and_its_own_expiry(market, ledger):
    assert {row.date for row in ledger.upcoming("CDF", "2023-06-05", days=2)} == {day("2023-06-07")}
    assert ledger.upcoming("CDF", "2023-06-05", days=1) == []
    assert [(r.date, r.months) for r in ledger.upcoming("CU1", "2023-06-21", days=1)] == [
        (day("2023-06-21"), ("202306",))
    ]
    heard = ledger.as_known(announced_by="2023-06-02").upcoming("CDF", "2023-06-02")
    assert brief(heard) == [("06-05", "equity_adjustment", "CDF", "CDF", 2000, 6000)]


def test_an_empty_answer_says_whether_it_can_be_trusted(market):
    sure, unsure = (run(f"upcoming CD1 --on {on} --days 2 --require-complete") for on in ("2023-06-26", "2023-06-29"))
    assert (sure.exit_code, sure.stdout, unsure.exit_code, unsure.stdout) == (0, "", 1, "")
    assert "nothing changes after 2023-06-26 and through 2023-06-28" in sure.stderr
    assert "it is not known whether anything changed" in unsure.stderr and "nothing changes" not in unsure.stderr
    assert all(
        "the last complete day is 2023-06-30; the last event was recorded at" in r.stderr for r in (sure, unsure)
    )


def test_a_terminal_counts_the_routine_expiries(market):
    assert on_screen("upcoming --on 2023-06-20 --days 1")[0].startswith("2023-06-21  202306 expires in 8 symbols")
    expiring = [row["symbol"] for row in ask("upcoming --on 2023-06-20 --days 1")]
    assert expiring == ["CU1", "CUF", "CD1", "CD2", "CDA", "CDB", "CDF", "CDO"]


BOOK = """帳號,戶名,商品代號,買賣別,口數,均價
01,甲,CDFG3,買,2,5
01,甲,CTFG3,賣,1,6
02,乙,TXFG3,買,1,7
03,丙,CDFI3,買,0,8"""


def test_a_book_has_a_row_for_each_change_and_a_total_for_each_account(market, ledger, write):
    found = ledger.book_changes(write(BOOK), on="2023-06-02")
    assert brief(found.changes) == [
        ("06-05", "equity_adjustment", "CDF", "CDF", 2000, 2 * 2000 * 3),
        ("06-07", "renamed", "CDF", "CD1", 2200, 2 * 2000 * 1),
        ("06-08", "renamed", "CTF", "CD2", 1600, -2000 * 2),
    ]
    (total,) = found.totals
    assert (total.account, total.positions, total.credit, total.debit) == ("01", 2, 16000, -4000)
    assert (total.equity_adjustment, total.extra, found.complete, found.other_products) == (
        12000,
        {"戶名": "甲"},
        True,
        1,
    )
    carried = ledger.positions(write(BOOK), "2023-06-09", start="2023-06-02")
    assert sum(row.equity_adjustment for row in carried[:2]) == total.equity_adjustment
    assert [row.symbol for row in ledger.book_changes(write(BOOK), "2311", "2023-06-02").changes] == ["CTF"]


def test_a_dated_row_is_followed_to_the_day_and_earns_nothing_from_before_it(market, ledger, write):
    held = ["old,2023-06-02,CDF", "new,2023-06-07,CD1", "late,2023-07-03,CDF"]
    book = write("account,date,symbol,month,quantity\n" + "".join(f"{row},202307,1\n" for row in held))
    rows = ledger.book_changes(book, on="2023-06-05", days=3).changes
    assert [(row.account, row.date, row.equity_adjustment) for row in rows] == [("old", day("2023-06-07"), 2000)]
    assert "1 positions were adjusted after their own date" in run(f"upcoming --book {book} --on 2023-06-05").stderr


def test_what_is_unknown_makes_its_accounts_total_unknown(ledger, take, write):
    take(tables.underlyings("EX 1234 F 2000"), tables.contract_adj("除息", cash="1", on="20240506"))
    take(tables.report("2024/05/10", EXF="202405 202406 202409 202412 202503", EX1="202406"))  # with no rename recorded
    book = write("account,symbol,quantity\na,VEFF4,1\nb,EXFF4,1")
    found = ledger.book_changes(book, on="2024-04-02", days=60)
    assert [(r.account, r.to_symbol, r.complete) for r in found.changes if r.change == "unknown"] == [
        ("a", None, False),
        ("b", None, False),
    ]
    assert [(total.account, total.equity_adjustment) for total in found.totals] == [("a", None), ("b", None)]


@pytest.mark.parametrize(
    ("options", "code", "cause"),
    [
        ("--days 0", 2, "from 1 to 366"),
        ("--totals", 2, "give --book"),
        ("台積", 1, "did you mean 2330 台積電?"),
        ("--book absent.csv", 2, "there is no such file"),
    ],
)
def test_a_bad_request(market, options, code, cause):
    result = run(f"upcoming --on 2023-06-02 {options}")
    assert result.exit_code == code and cause in result.stderr


def test_a_brokers_book_becomes_a_workbook_with_the_exchanges_figures(ledger):
    ledger.import_files(
        [shared("market/underlyings-2025-12-18.ods"), shared("market/contract-adjustments-2026-06-11.json")]
    )
    run(f"upcoming --book {shared('faults/broker-book.csv')} --on 2026-06-10 --days 1 -o changes.xlsx")
    book = load_workbook("changes.xlsx")
    header, *rows = book["Answer"].values
    shown = [
        header.index(name) for name in ("account", "客戶名稱", "to_symbol", "months", "strike", "equity_adjustment")
    ]
    standard, mini = (int(shares * D("6.00003573")) for shares in (2000, 100))
    assert [tuple(row[at] for at in shown) for row in rows] == [
        ("0000001", "甲", "CDF", "202606", None, 10 * standard),
        ("0000002", "乙", "CDF", "202607", None, -3 * standard),
        ("0000003", "丙", "CDA", "202607", 2300, 0),
        ("0000004", "丁", "QFF", "202607", None, 5 * mini),
    ]
    assert [row[5] for row in book["Totals"].values] == ["equity_adjustment", 120_000, -36_000, 0, 3_000]

from decimal import Decimal as D

import pytest
from helpers import ask, day, run

from contract_lifecycle.readers.formats import size_limits

HEADER = "account,date,symbol,month,quantity,strike,right\n"
pytestmark = pytest.mark.usefixtures("dividends")


@pytest.mark.parametrize("quantity", [4, -4])
@pytest.mark.parametrize(
    ("held", "on", "symbol", "shares", "cash", "each", "ended"),
    [
        ("CDF", "06-05", "CDF", 2000, 0, 2000 * 3, None),
        ("CDO", "06-05", "CDA", 2000, 2000 * 3, 0, None),
        ("CDF", "06-07", "CD2", 2420, 0, 2000 * 3 + 2200, None),
        ("CDO", "06-07", "CDC", 2420, 2000 * 3 + 2200, 0, None),
        ("CTF", "06-08", "CD3", 1600, 0, 2000 * 2, None),
        ("CTO", "06-08", "CDD", 1600, 2000 * 2, 0, None),
        ("CDF", "08-01", "CD2", 2420, 0, 2000 * 3 + 2200, ("expired", "2023-07-19")),
        ("CDO", "08-01", "CDC", 2420, 2000 * 3 + 2200, 0, ("expired", "2023-07-19")),
        ("CSF", "06-12", "CSF", 2000, 0, 0, ("delisted", "2023-06-09")),
        ("CSO", "06-12", "CSO", 2000, 0, 0, ("delisted", "2023-06-09")),
    ],
)
def test_a_position_is_carried(write, quantity, held, on, symbol, shares, cash, each, ended):
    book = write(f"{HEADER}a,2023-06-02,{held},202307,{quantity},{'500,put' if held[2] == 'O' else ','}")
    (row,) = ask(f"positions {book} --on 2023-{on}")
    assert (row["symbol"], row["shares"], row["cash"]) == (symbol, str(shares), str(cash))
    assert (row["quantity"], row["equity_adjustment"]) == (quantity, str(each * quantity))
    assert (row["ended"], row["ended_on"]) == (ended or (None, None))


def test_a_position_opened_on_the_ex_date_earns_nothing_for_it(ledger, write):
    (row,) = ledger.positions(write(HEADER + "a,2023-06-05,CDF,202307,1,,"), day("2023-06-07"))
    assert row.equity_adjustment == 2200
    assert row.steps == (
        "2023-06-06: CDF becomes CD1, shares 2,000 → 2,200",
        "2023-06-07: CD1 becomes CD2, shares 2,200 → 2,420, equity adjustment of 2,200 a long contract",
    )


def test_totals_combine_adjusted_standard_and_mini_and_keep_options_apart(ledger, write):
    book = write(
        "帳號,日期,契約,到期月份,口數,履約價,買賣權\n"
        "a,112/06/02,cdf,202307,3,,\na,112/06/06,CD1,202307,(1),,\na,112/06/06,CDF,202309,1,,\n"
        "a,112/06/06,QFF,202307,6,,\na,112/06/06,QFF,202309,-1,,\n"
        "a,112/06/06,CDO,202307,2,500,賣權\na,112/06/06,CDO,202307,-1,500,C\nb,112/06/06,QFF,202307,60,,",
        encoding="cp950",
    )
    long = (3 - 1) * 2200 + 2000 + 6 * 100
    assert [
        (t.account, t.kind, t.long_shares, t.short_shares, t.standard_contracts, t.breach)
        for t in ledger.position_totals(book, "2023-06-06", limit=3)
    ] == [
        ("a", "future", long, 100, D(long) / 2000, True),
        ("a", "option", 0, 3 * 2000, 3, False),
        ("b", "future", 6000, 0, 3, False),
    ]
    result = run(f"positions {book} --on 2023-06-06 --limit 3")
    assert result.stderr.splitlines() == [
        f"read {book}: 8 rows of 2 accounts, {3 + 1 + 6 + 2 + 60} long and 3 short contracts; passed over nothing",
        f"breach: the futures of a on 2330 are over the limit of 3 contracts, raised to {3 * 2200:,} shares",
    ]


def test_a_total_with_unknown_shares_is_unknown_unless_it_is_already_over(ledger, load, write):
    load("2023-06-01 1605 observed symbol=CS1 months=202307")
    book = write(HEADER + "a,2023-06-02,CS1,202307,1,,\na,2023-06-02,CSF,202307,5,,")
    totals = [ledger.position_totals(book, "2023-06-02", limit=limit)[0] for limit in (4, 5)]
    assert [(total.shares, total.breach) for total in totals] == [(None, True), (None, None)]


def test_every_bad_row_is_named(write):
    rows = [
        "a,2023-06-02,CD1,202307,1,,",
        "a,2023-06-02,CDF,202307,1.5,,",
        "a,2023-06-02,CDO,202307,1,500,",
        "a,2023-06-02,CDF,202307,1,000,",
    ]
    result = run(f"positions {write(HEADER + chr(10).join(rows), 'book.csv')}")
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.splitlines()[:3] == [
        "book.csv:2: CD1 202307 was not live on 2023-06-02; it was from 2023-06-06",
        "book.csv:3: `quantity` '1.5' is not a whole number of contracts up to 1,000,000,000",
        "book.csv:4: the row needs `right`",
    ]
    assert "book.csv:5: `strike` '000' looks like the end of a quantity" in result.stderr
    assert "CDF is a future" in run(f"positions {write(HEADER + 'a,2023-06-02,CDF,202307,1,500,')}").stderr


@pytest.mark.parametrize("month", ['"202,307"', "2.02307E+05", "202307.0", "2023/7", "112年07月"])
def test_a_month_as_a_spreadsheet_or_a_person_spells_it(ledger, write, month):
    assert ledger.positions(write(f"{HEADER}a,2023-06-02,CDF,{month},1,,"), "2023-06-02")[0].month == "202307"


BROKERS = """期貨部位明細
帳號,客戶名稱,商品代號,買賣別,口數,成交均價
0000017,王@,CDFF3,買,10,530
0000018,林,CDF202307,賣,3,531
0000018,林,TXFF3,S,2,16000
0000019,陳,CDO05000S3,多,5,8
0000019,陳,TXO16000G3,B,1,80
合計,,,,21,
"""


def test_a_brokers_book(write):
    book = write(BROKERS.encode("cp950").replace("王@".encode("cp950"), "王".encode("cp950") + b"\xfa\x40"))
    rows = ask(f"positions {book} --from 2023-06-02 --on 2023-06-05 --require-complete")
    shown = ("account", "symbol", "month", "strike", "right", "quantity", "equity_adjustment", "status")
    assert [tuple(row[name] for name in shown) for row in rows] == [
        ("0000017", "CDF", "202306", None, None, 10, str(10 * 2000 * 3), "trading"),
        ("0000018", "CDF", "202307", None, None, -3, str(-3 * 2000 * 3), "trading"),
        ("0000018", "TXF", "202306", None, None, -2, None, "other_product"),
        ("0000019", "CDA", "202307", "500", "put", 5, "0", "trading"),
        ("0000019", "TXO", "202307", None, "call", 1, None, "other_product"),
    ]
    assert rows[0]["extra"] == {"客戶名稱": "王\ue000", "成交均價": "530"}  # Windows reads cp950's FA 40 as U+E000
    assert len(ask(f"positions {book} --from 2023-06-02 --on 2023-06-05 --totals --limit 1")) == 3
    assert "say with --from" in run(f"positions {book}").stderr


def test_long_and_short_in_columns_of_their_own(ledger, write):
    book = write("客戶帳號,商品,契約月份,多單,空單\na,CDF,112/07,4,1\nb,CDF,Jul-23,,2\n,小計,,4,3")
    assert [row.quantity for row in ledger.positions(book, "2023-06-02", start="2023-06-02")] == [4, -1, -2]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("a,CDFF3,202307,B,1", "`month` is 202307, but CDFF3 says 202306"),
        ("a,CDFF3,,B,-1", "a long position has a negative quantity"),
        ("a,CDFF3,,,1", "the row needs `side`"),
        ("a,CDFF3,,X,1", "is not a side"),
        ("a,CDFR3,,B,1", "is not one such as CDF"),  # R is a put's month letter, which no future has
    ],
)
def test_a_brokers_row_that_cannot_be_right(write, row, cause):
    book = write(f"account,symbol,month,side,quantity\n{row}")
    assert cause in run(f"positions {book} --from 2023-06-02").stderr


def test_an_unknown_prefix_is_unknown_and_never_another_product(ledger, write):
    book = write("account,symbol,quantity\na,VEFF3,2\na,CDFF3,1\na,TXFF3,1")
    rows = ledger.positions(book, "2023-06-05", start="2023-06-02")
    assert [(r.status, r.symbol, r.equity_adjustment, r.complete) for r in rows] == [
        ("unknown", None, None, False),
        ("trading", "CDF", 2000 * 3, True),
        ("other_product", "TXF", None, True),
    ]
    totals = ledger.position_totals(book, "2023-06-05", start="2023-06-02", limit=1)
    assert [(t.underlying, t.long_shares, t.equity_adjustment, t.breach) for t in totals] == [
        (None, None, None, None),
        ("2330", 2000, 6000, False),
    ]
    result = run(f"positions {book} --from 2023-06-02 --on 2023-06-05 --require-complete")
    assert result.exit_code == 1 and "no loaded source names the prefix VE" in result.stderr


@pytest.mark.parametrize(
    ("header", "advice", "options"),
    [
        ("戶號,商品代號,買賣別,口數", "--column account=HEADER", "--column account=戶號"),
        ("帳號,商品代號,買賣別,張", "--column quantity=HEADER", "--column 張＝Quantity"),
        ("帳號,商品代號,方向,口數", "--column 'side=方向'", "--column side=方向"),
        (
            "甲,乙,丙,丁",
            "--column account=HEADER",
            "--column account=甲 --column symbol=乙 --column side=丙 --column quantity=丁",
        ),
    ],
)
def test_a_header_that_cannot_be_placed_is_mapped(write, header, advice, options):
    command = f"positions {write(header + chr(10) + '007,CDFF3,賣,2')} --from 2023-06-02 --on 2023-06-05"
    refused = run(command)
    assert refused.exit_code == 2 and advice in refused.stderr
    assert [(r["account"], r["equity_adjustment"]) for r in ask(f"{command} {options}")] == [
        ("007", str(-2 * 2000 * 3))
    ]


def test_a_mapping_outranks_a_usual_header_and_may_dismiss_one(ledger, write):
    book = write("帳號,子帳號,日期,商品代號,口數,策略\n1,1-2,2023-01-05,CDFF3,1,short")
    columns = {"account": "子帳號", "date": "", "side": ""}
    (row,) = ledger.positions(book, "2023-06-05", start="2023-06-02", columns=columns)
    assert (row.account, row.date, row.quantity) == ("1-2", day("2023-06-02"), 1)
    assert row.extra == {"帳號": "1", "日期": "2023-01-05", "策略": "short"}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--column client=帳號", "a book has no column 'client'"),
        ("--column side=方向", "has no header '方向'"),
        ("--column account=口數 --column quantity=口數", "one header cannot be two columns"),
        ("--column account", "as COLUMN=HEADER"),
    ],
)
def test_a_mapping_that_cannot_be_right(write, options, cause):
    result = run(f"positions {write('帳號,商品代號,口數' + chr(10) + 'a,CDFF3,1')} --from 2023-06-02 {options}")
    assert result.exit_code == 2 and cause in result.stderr


def test_an_index_product_is_not_taken_for_a_stock_that_shares_its_first_letters(ledger, load, write):
    load("2023-06-01 1111 list symbol=MTF shares=2000")
    rows = ledger.positions(write("account,symbol,quantity\na,MTXF3,1\na,MTFF3,1"), "2023-06-02", start="2023-06-02")
    assert [row.status for row in rows] == ["other_product", "trading"]


def test_a_book_past_the_limit_is_refused(write, monkeypatch):
    monkeypatch.setattr(size_limits, "POSITIONS", 2)
    book = write(HEADER + "a,2023-06-02,CDF,202307,1,,\n" * 3, "book.csv")
    assert run(f"positions {book}").stderr == "book.csv:4: the book is over the limit of 2 positions; split it\n"

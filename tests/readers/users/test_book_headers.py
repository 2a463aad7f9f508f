"""A book's price and trader, this product's own answers, and the book that `positions --as-book` writes."""

from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
from books import START, contents, refusal, table
from helpers import MEGA, run

from contract_lifecycle import BookRow
from contract_lifecycle.language.catalogue import text_in, using_language
from contract_lifecycle.language.messages import column_name
from contract_lifecycle.output.files.about_sheet import About
from contract_lifecycle.output.files.csv_rows import csv_text
from contract_lifecycle.output.files.workbook import Worksheet, write_workbook
from contract_lifecycle.output.json_values import json_pieces
from contract_lifecycle.output.wide_columns import columns_of
from contract_lifecycle.readers.users.book.header_layout import spare_header
from contract_lifecycle.readers.users.book.rows import BookedContract

OURS = ("account", "date", "symbol", "month", "quantity", "strike", "right")


@pytest.mark.parametrize(
    ("headers", "columns", "price", "trader"),
    [
        ("成交均價,身分別", {}, "成交均價", "身分別"),
        ("履約價,結算價,市價", {}, None, None),
        ("Average Price,Price,Trader", {}, "Price", "Trader"),
        ("價格,成本價", {}, "成本價", None),
        ("成交價,成本價,價格", {}, None, None),
        ("price,進場,別", {"price": "進場", "別": "trader"}, "進場", "別"),
        ("price,trader", {"price": "", "trader": ""}, None, None),
        ("成交價,成本價", {"成交價": ""}, "成本價", None),
    ],
)
def test_the_price_and_the_trader_are_found_but_not_read(headers, columns, price, trader):
    cells = ",".join("" if header == "履約價" else "#x" for header in headers.split(","))
    (row,) = contents(table(f"quantity,{headers}", f"1,{cells}"), **columns).holdings
    found = [None if at is None else row.table.headers[at] for at in (row.table.price_at, row.table.trader_at)]
    assert found == [price, trader] and set(row.cells) == {"#x"}


def test_a_header_called_trader_may_be_the_account():
    (row,) = contents("trader,symbol,quantity\nAnn,CDFF6,1", trader="account").holdings
    assert (row.account, row.table.trader_at) == ("Ann", None)
    assert "has no header 'cost'" in refusal(table("quantity", 1), price="cost")


def test_rows_are_counted_and_share_their_parts():
    found = contents("account,date,symbol,long,short,name\nAB,,CDFF6,2,1,Ann\nAB,,CDFF6,1,,Ann\nC,2026-06-01,CDFF6,1,,")
    assert (len(found.holdings), found.rows, found.undated_rows) == (4, 3, 2)
    first, _, second, _ = found.holdings
    assert first.account is second.account and first.contract is second.contract and first.cells is second.cells


def test_only_another_products_option_keeps_its_code():
    found = contents("account,symbol,quantity\nA,txo16000f6,1\nA,CDO05000F6,1\nA,TXFF6,1").holdings
    assert [row.contract for row in found] == [
        BookedContract(START, "TXO", "202606", None, "call", "TXO16000F6"),
        BookedContract(START, "CDO", "202606", Decimal(500), "call"),
        BookedContract(START, "TXF", "202606"),
    ]


@pytest.mark.parametrize("output", ["out.csv", "out.json", "out.xlsx", "out.xlsx --lang zh"])
@pytest.mark.parametrize(
    ("command", "name"),
    [("positions {} --on 2023-12-08", "positions"), ("upcoming --book {} --on 2023-12-07", "upcoming --book")],
)
def test_our_own_answer_is_no_book(ledger, write, command, name, output):
    ledger.import_files([MEGA])
    book = write("account,date,symbol,month,quantity\nd,2023-12-07,CLF,202312,10")
    assert run(f"{command.format(book)} -o {output}").exit_code == 0
    faults = refusal(Path(output.split()[0]))
    assert f"an answer of `{name}`" in faults and "`positions --as-book`" in faults


@pytest.mark.parametrize("language", ["en", "zh"])
@pytest.mark.parametrize("fields", [("quantity", "in_the_money", "payoff"), ("ours", "theirs")])
def test_a_settlement_or_a_list_of_breaks_is_no_book(fields, language):
    headers = ",".join(text_in(language, column_name(name)) for name in fields)
    assert "`positions --as-book`" in refusal(table(headers, ",".join("1" * len(fields))))


def test_an_answer_may_be_read_with_its_symbol_named():
    (row,) = contents(table("from_symbol,quantity", "CLFF6,1"), symbol="from_symbol").holdings
    assert row.contract.symbol == "CLF"


@pytest.mark.parametrize("header", ["客戶名稱", "price", "成交均價", "trader", "商品", "=備註", "多單_original"])
def test_a_plain_header_is_spare(header):
    assert spare_header(header, [header], ()) == header


def test_a_spare_header_is_not_taken():
    assert spare_header("口數", {"口數_original"}, ()) == "口數_original_original"


EXTRAS = {
    **dict.fromkeys(
        ("日期", "Symbol", "到期月份", "數量", "賣方口數", "Net", "今日賣出", "方向", "平倉口數"), ("7", "8")
    ),
    **dict.fromkeys(("from_symbol", "新代號", "in_the_money", "payoff", "ours", "theirs", "資料日期"), ("x", "y")),
    "買賣別": ("賣", "買"),
    "策略": ("short", "short"),
    "狀態": ("平倉", ""),
    "=sum": ("=1+1", "-x"),
    "note": ("'quoted", "@a"),
}


def as_book(rows, name, language):
    """Write rows with the writers that `positions --as-book` uses."""
    if name.endswith(".xlsx"):
        with using_language(language):
            sheet = Worksheet(columns_of(rows, BookRow, dict), rows)
            write_workbook([sheet], About("positions", 1, True), Path(name))
    else:
        text = "".join(json_pieces(rows)) if name.endswith(".json") else csv_text(rows, BookRow)
        Path(name).write_text(text, encoding="utf-8", newline="")
    return Path(name)


@pytest.mark.parametrize(("name", "language"), [("b.csv", "en"), ("b.json", "en"), ("b.xlsx", "en"), ("b.xlsx", "zh")])
def test_a_carried_book_reads_back_exactly(name, language):
    day = date(2026, 6, 11)
    held = [("=A1", day, "CD1", "202606", 1200, None, None), ("007", day, "CDA", "202607", -3, Decimal("57.5"), "put")]
    extras = {spare_header(header, EXTRAS, cells): cells for header, cells in EXTRAS.items()}
    others = [{header: cells[at] for header, cells in extras.items()} for at in (0, 1)]
    rows = [BookRow(*row, extra) for row, extra in zip(held, others, strict=True)]
    found = contents(as_book(rows, name, language))
    assert [(row.account, *row.contract[:3], row.quantity, *row.contract[3:5]) for row in found.holdings] == held
    assert [row.extra for row in found.holdings] == others
    assert (found.passed_over, found.warnings, found.undated_rows) == ((), (), 0)


@pytest.mark.parametrize("text", [",".join(OURS), "[]\n"])
def test_a_carried_book_may_be_empty(text):
    assert contents(text).holdings == []

"""Every column that could change a sign or a quantity is understood, or the book is refused."""

import pytest
from books import contents, quantities, refusal, table
from helpers import shared


def test_the_shared_faults():
    assert quantities(shared("faults/books/long-short-total.csv")) == [1, -3]
    assert "--column 'side=多空註記'" in refusal(shared("faults/books/sides.csv"))
    assert quantities(shared("faults/books/sides.csv"), side="多空註記") == [1, -1]


@pytest.mark.parametrize(
    "headers",
    [
        "買方口數,賣方口數,未平倉口數",
        "買進未平倉,賣出未平倉,口數",
        "Long Qty,Short Qty,Position",
        "LONGQTY,SHORTQTY,Total",
        "Qty(B),Qty(S),Lot(s)",
        "買,賣,合計",
        "多 方 部 位,空 方 部 位,總口數",
        "今日買方留倉,今日賣方留倉,No. of Contracts",
    ],
)
@pytest.mark.parametrize("totals", [(1, 3, 5 + 2), (1, -3, 5 - 2), (1, 3, 5 - 2), ("", "", "")])
def test_long_and_short_beside_a_gross_or_net_total(headers, totals):
    rows = [f"{sides},{total}" for sides, total in zip(("1,0", ",3", "5,-2"), totals, strict=True)]
    assert quantities(table(headers, *rows)) == [1, -3, 5, -2]


@pytest.mark.parametrize(
    ("headers", "row", "expected"),
    [
        ("Long Qty,Short Qty", "0,3", -3),
        ("多單,空單,買賣別", "0,3,賣", -3),
        ("多單,空單,買賣別", "0,3,", -3),
        ("多單,空單,買賣別,口數", ",,賣,3", -3),
        ("口數,未平倉口數", "3,3", 3),
        ("口數,淨部位", "3,-3", -3),
        ("Net", "(3)", -3),
        ("未平倉口數,部位", "3,3", 3),
        ("賣方口數,口數", "3,-3", -3),
        ("賣方口數,口數", "0,3", 3),
        ("買方口數,口數,買賣別", "0,3,S", -3),
        ("買賣,多空,口數", "賣,空,3", -3),
        ("Qty,Position", "-3,Short", -3),
        ("Qty,Position,Position No", "3,hedge,17", 3),
        ("昨日留倉,買進,賣出,今日留倉", "-1,2,4,-3", -3),
        ("成交口數,平倉口數,未平倉口數,可平倉口數", "5,2,3,1", 3),
        *(
            ("口數", cell, -3)
            for cell in ("賣3", "3 S", "S 3", "3(賣)", "空 3口", "3 short", "-3 lots", "３－", "賣-3")
        ),
        *(("口數", cell, 3) for cell in ("買3", "3L", "+3", "3口", "3.00", "3E+00")),
    ],
)
def test_a_quantity_said_in_other_ways(headers, row, expected):
    assert quantities(table(headers, row)) == [expected]


@pytest.mark.parametrize(
    ("headers", "row", "cause"),
    [
        ("買方口數,賣方口數,未平倉口數", "0,3,4", "do not agree (買方口數 '0', 賣方口數 '3', 未平倉口數 '4')"),
        ("買方口數,賣方口數,未平倉口數", "3,0,-3", "do not agree"),
        ("買方口數,賣方口數,未平倉口數", ",,3", "do not agree"),
        ("Long,Short,Net", "5,2,7", "do not agree"),
        ("Long,Short,Total", "5,2,4", "do not agree"),
        ("多單,空單,買賣別", "3,0,賣", "do not agree"),
        ("多單,空單,賣方部位", "0,3,2", "do not agree"),
        ("多單,空單", "賣3,0", "do not agree"),
        ("口數,未平倉口數", "5,3", "do not agree"),
        ("口數,買賣別", "賣3,買", "do not agree"),
        ("口數,淨部位,買賣別", "3,-3,買", "a long position has a negative quantity"),
        ("賣方口數,口數", "3,3", "has no column `long`"),
        ("買方口數,口數", "0,3", "has no column `short`"),
        ("Qty(S)", "3", "nor both `long` and `short`"),
        ("口數,口數", ",3", "is there twice"),
        ("口數,賣出口數(今日)", "3,3", "--column 'short=賣出口數(今日)'"),
        ("口數,客戶賣方口數", "3,3", "seems to be the book's `short`"),
        ("Qty,Short Qty (T+1)", "3,3", "seems to be the book's `short`"),
        ("Qty,Is Short Sale Flag", "3,Y", "seems to be the book's `short`"),
        ("Qty,Long Flag", "3,N", "seems to be the book's `long`"),
        ("Qty,Bal", "3,-3", "seems to be the book's `quantity`"),
        ("口數,未平倉口數(含盤後)", "3,5", "seems to be the book's `quantity`"),
        ("口數,平倉口數", "5,2", "a list of trades"),
        ("數量", "2000股", "is not in contracts"),
        ("數量,單位", "2000,股", "are not in contracts"),
        ("數量", "3 CR", "is not a finite number"),
        (",口數", "-,3", "may be the quantity's sign"),
    ],
)
def test_a_quantity_in_doubt_is_refused(headers, row, cause):
    assert cause in refusal(table(headers, row))


def test_a_decorated_short_column_is_heeded_beside_negative_quantities():
    headers = "Long (T+1),Short (T+1),Qty"
    assert quantities(table(headers, "0,2,-2", "6,3,3")) == [-2, 3]
    assert "seems to be the book's `short`" in refusal(table(headers, "0,2,-2", "0,3,3"))


def test_unknown_columns_that_share_out_the_quantity():
    book = table("甲,乙,口數", "1,0,1", "0,3,3")
    assert "add up to each row's quantity" in refusal(book)
    assert quantities(book, long="甲", short="乙") == [1, -3]
    assert quantities(book, short="") == [1, 3]


@pytest.mark.parametrize(
    ("headers", "row", "columns", "expected"),
    [
        ("口數,未平倉口數", "5,3", {"quantity": "未平倉口數"}, 3),
        ("口數,未平倉口數", "5,3", {"口數": ""}, 3),
        ("Qty,Net", "3,15000", {"Net": ""}, 3),
        ("Qty,Net", "3,150.5", {"Net": ""}, 3),
        ("買進口數,賣出口數,口數", "9,1,3", {"long": "", "short": ""}, 3),
        ("口數,賣出口數(今日)", "3,3", {"short": ""}, 3),
        ("口數,新平倉", "3,平倉", {"新平倉": ""}, 3),
        ("買賣別,多空,口數", "買,空,3", {"side": "買賣別"}, 3),
    ],
)
def test_the_user_may_say_that_a_column_is_not_what_it_seems(headers, row, columns, expected):
    assert refusal(table(headers, row))
    assert quantities(table(headers, row), **columns) == [expected]


def test_a_mapping_does_not_hide_a_sign_or_a_typing_mistake():
    assert "`quantity`" in refusal(table("張,淨部位", "3,-3"), quantity="張")
    assert "has no header '戶名'" in refusal(table("口數", "3"), 戶名="")


SPELLED = [
    *(("買進(B)", "賣出(S)"), ("B-買", "S-賣"), ("多頭", "空頭"), ("Bought", "Sold"), ("BOT", "SLD"), ("L", "S")),
    *(("+", "-"), ("1", "-1"), ("Ｂ", "Ｓ"), ("买入", "卖出"), ("買 進", "賣 出"), ("Buy to Open", "Sell to Open")),
]


@pytest.mark.parametrize(("long", "short"), SPELLED)
def test_sides_are_read_under_a_known_header_and_refused_under_another(long, short):
    rows = (f"{long},1", f"{short},3")
    assert quantities(table("買賣別,口數", *rows)) == [1, -3]
    assert "--column side=X" in refusal(table("X,口數", *rows))
    assert quantities(table("X,口數", *rows), side="X") == [1, -3]
    assert quantities(table("X,口數", *rows), side="") == [1, 3]
    assert "--column side=X" in refusal(table("X,口數", *rows, ",2", f"{short},-4"))
    assert quantities(table("X,口數", rows[0], f"{short},-3")) == [1, -3]
    assert "give a row different sides" in refusal(table("X,口數,B/S", f"{long},1,B", f"{short},3,B"))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("X", ["B", "S", "?", "n.a."]),
        ("X", ["賣", "轉入"]),
        ("X", ["Long Call", "Short Put"]),
        ("X", ["BC", "SP"]),
        ("X", ["1 B", "1 S"]),
        ("X", ["", "-"]),
        ("Position", ["Long", "Short"]),
        ("Client Side", ["S", "S"]),
        ("Sign", ["-", "-"]),
        ("+/-", ["-", "-"]),
        ("方向", ["1", "2"]),
        ("Type", ["1", "2"]),
        ("Dr/Cr", ["D", "C"]),
        ("L/S", ["Long", "Shr"]),
    ],
)
def test_a_column_that_seems_to_hold_sides(header, cells):
    assert "seems to give each row's side" in refusal(table(f"{header},口數", *(f"{cell},1" for cell in cells)))


def test_codes_for_sides_may_stand_beside_signs_that_follow_them():
    assert quantities(table("方向,口數", "1,1", "2,-3")) == [1, -3]
    assert "seems to give each row's side" in refusal(table("方向,口數", "1,1", "2,-3", "2,4"))
    assert quantities(table("買賣別,買賣代碼,口數", "買,2,1", "賣,1,3")) == [1, -3]


@pytest.mark.parametrize("cells", [("1", "2"), ("1", "1"), ("0", "1"), ("B", "-"), ("買權", "賣權"), ("買", "買賣")])
def test_a_side_that_could_mean_either(cells):
    assert "is not a side" in refusal(table("買賣別,口數", *(f"{cell},1" for cell in cells)))


def test_a_blank_sign_is_a_plus():
    assert quantities(table("正負號,口數", ",1", "-,3"), side="正負號") == [1, -3]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("種類", ["買權", "賣權"]),
        ("客戶名稱", ["Long", "Short"]),
        ("Short Name", ["TSMC", "2330"]),
        ("Fund", ["Short Term Fund", "Long/Short Equity"]),
        ("備註", ["長榮航空", "多多"]),
        ("備註", ["-", "-"]),
        ("營業員", ["S01", "B02"]),
        ("Hedge", ["S", "H"]),
        ("分公司", ["1", "2"]),
        ("損益", ["-1", "1"]),
        ("賣出均價", ["52", "53"]),
        ("買賣日期", ["20260601", "20260602"]),
        ("Net Amount", ["100", "-200"]),
        ("合計", ["100", "200"]),
        ("+/-", ["+1.5", "-0.5"]),
        ("持有天數", ["12", "30"]),
        ("Holding Period", ["12", "30"]),
        ("Open Interest", ["100", "200"]),
        ("新平倉", ["新倉", "新倉"]),
        ("Status", ["Open", "Open"]),
    ],
)
def test_an_ordinary_column_is_left_alone(header, cells):
    found = contents(table(f"{header},口數", *(f"{cell},1" for cell in cells))).holdings
    assert [(row.quantity, row.extra) for row in found] == [(1, {header: cell}) for cell in cells]


@pytest.mark.parametrize(
    ("header", "closing"), [("新平倉", "平倉"), ("X", "平倉"), ("O/C", "C"), ("Action", "Sell to Close"), ("倉別", "1")]
)
def test_a_list_of_trades_is_no_book(header, closing):
    assert "a list of trades" in refusal(table(f"{header},買賣別,口數", ",買,3", f"{closing},賣,1"))

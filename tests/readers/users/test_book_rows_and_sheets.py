"""Rows and sheets of a book that are no positions, or that give a side to others, or that repeat them."""

import pytest
from books import contents, quantities, refusal, said, table, workbook
from documents import zipped
from helpers import DATA, shared

from contract_lifecycle.readers.formats import containers
from contract_lifecycle.readers.formats.faults import UnreadableError
from contract_lifecycle.readers.users.book import header_layout

HEADER = "account,symbol,quantity\n"
TWO_ROWS = "帳號,戶名,商品代號,月份,口數,備註\nA,甲,CDF,202606,1,\nA,甲,CDF,202606,3,\n"


def test_the_shared_faults():
    subtotal, hidden = (contents(shared(f"faults/books/{name}")) for name in ("subtotal.csv", "hidden-sheet.xlsx"))
    assert ([row.quantity for row in subtotal.holdings], said(subtotal.passed_over)) == ([1, 3], ["1 row of totals"])
    assert [row.quantity for row in hidden.holdings] == [1] and "the hidden sheet [" in said(hidden.passed_over)[0]


@pytest.mark.parametrize(
    "label",
    [
        *("小計", "合計:", "小 計", "總　計", "A 小計", "A小計", "甲小計", "【本頁合計】", "小計(2筆)", "台積電 小計"),
        *("Subtotal", "SUB-TOTAL", "Grand Total", "Total", "A Total", "Total for A", "Total: CDF", "ＴＯＴＡＬ"),
    ],
)
@pytest.mark.parametrize(
    "row",
    ["{},,CDF,202606,4,", "A,{},CDF,202606,4,", "A,甲,CDF,202606,4,{}", "A,,{},,4,", "A,,CDF,{},4,", ",,,,4,,{}", "{}"],
)
def test_a_row_of_totals_is_passed_over_wherever_its_label_is(row, label):
    found = contents(TWO_ROWS + row.format(label))
    assert ([row.quantity for row in found.holdings], found.rows) == ([1, 3], 2)
    assert said(found.passed_over) == ["1 row of totals"]


@pytest.mark.parametrize(
    "row",
    [
        "Total Return Fund,,CDF,202606,4,",
        "B,Total Return Fund,CDF,202606,4,",
        "TotalEnergies,,CDF,202606,4,",
        "Total 3,,CDF,202606,4,",
        "聯合計程車,,CDF,202606,4,",
        "B,王小計,CDF,202606,4,",
        "A,甲,CDF,202606,4,part of the total hedge",
        "Alpha Total,,CDF,202606,5,",
        "B,Total,CDF,202606,5,",
    ],
)
def test_a_name_with_a_word_for_a_total_is_a_position(row):
    found = contents(f"{TWO_ROWS}{row}\n{row}")
    assert (found.rows, found.passed_over) == (4, ())


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (",,,,4,", "the row needs `account`"),
        (",,CDF,202606,4,", "the row needs `account`"),
        ("Total Return Fund,,,202606,4,", "the row needs `symbol`"),
        ("台積電小計,,CDF,202606,4,", "may mark a row of totals"),
        ("A,小計,CDF,202606,9,", "may mark a row of totals"),
    ],
)
def test_a_row_that_may_be_a_total_is_an_error(row, cause):
    faults = refusal(TWO_ROWS + row)
    assert faults.startswith("book.csv:4: ") and cause in faults


@pytest.mark.parametrize(
    ("long", "short"), [("買方部位", "賣方部位"), ("一、多單", "二、空單 (1筆)"), ("Long positions", "【Shorts】")]
)
def test_a_heading_gives_its_side_to_the_rows_below(long, short):
    assert quantities(f"{HEADER}{long}\nA,CDFF6,1\n,{short},\nB,CDFF6,3\n賣方小計,,3") == [1, -3]
    assert quantities(f"{short}\n{HEADER}B,CDFF6,3\n\n{long}\n{HEADER}A,CDFF6,1") == [-3, 1]


@pytest.mark.parametrize(
    ("book", "cause"),
    [
        (f"{HEADER}A,CDFF6,1\n賣方部位", "the rows above it have none"),
        (f"{HEADER}買方部位\nA,CDFF6,-1", "on the other side from its heading"),
        ("賣方部位\n" + table("side,quantity", "B,1"), "on the other side from its heading"),
        (f"{HEADER}賣方部位\nA,CDFF6,-1\nB,CDFF6,1", "give them one sign"),
        (f"某期貨 賣方未平倉明細 115/06/10\n{HEADER}A,CDFF6,1", "may mean that these positions are short"),
        (f"Short positions as of 2026-06-10\n{HEADER}A,CDFF6,1", "may mean that these positions are short"),
        (f"{HEADER}A,CDFF6,1\n買方小計,,1\nB,CDFF6,3\n賣方小計,,3", "book.csv:5: '賣方小計' may mean that"),
        (f"{HEADER}Short Total,,3\nB,CDFF6,3", "book.csv:2: 'Short Total' may mean that"),
        (f"{HEADER}A,CDFF6,1\nB,CDFF6,3\n合計,,-2", "book.csv:4: '-2' may mean that"),
        (f"Side:,Short\n{HEADER}A,CDFF6,1", "may mean that these positions are short"),
    ],
)
def test_a_heading_in_doubt(book, cause):
    assert cause in refusal(book)


@pytest.mark.parametrize(
    "title", ["Short Hills Capital", "Long/Short Fund", "長榮航空 部位表", "賣權部位", "多空部位明細"]
)
def test_an_ordinary_title_gives_no_side(title):
    assert quantities(f"{title}\n{HEADER}A,CDFF6,1") == [1]


def test_a_header_takes_two_rows_only_where_the_lower_divides_the_upper():
    assert quantities("帳號,商品代號,未平倉,\n,,買,賣\nA,CDFF6,0,3") == [-3]
    assert quantities(",賣方部位\n,帳號,商品代號,口數\n,A,CDFF6,3") == [-3]
    assert quantities(",帳號,商品代號,買賣別,多空,口數\n,A,CDFF6,賣,空,3") == [-3]


def test_a_heading_between_the_tables_of_a_web_page(write):
    rows = "<table><tr><td>account<td>symbol<td>quantity<tr><td>{}<td>CDFF6<td>1</table>"
    page = f"<html><h2>買方部位</h2>{rows.format('A')}<h2>賣方部位</h2>{rows.format('B')}</html>"
    assert "may mean that these positions are short" in refusal(write(page, "book.html"))


def test_a_sheet_or_zip_member_named_for_a_side(write):
    one, three = HEADER + "A,CDFF6,1", HEADER + "A,CDFF6,3"
    assert quantities(workbook({"多單": one, "空單": three})) == [1, -3]
    assert quantities(workbook({"Short": three})) == [-3]
    assert quantities(write(zipped(**{"long.csv": one, "short.csv": three}), "book.zip")) == [1, -3]
    assert "may mean that these positions are short" in refusal(workbook({"Short 0610": three}))
    assert quantities(workbook({"Short 0610": three}), side="") == [3]


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_left_out_and_named(state):
    path = workbook({"Today": HEADER + "A,CDFF6,1", "Old": HEADER + "A,CDFF6,5"}, Old=state)
    found = contents(path)
    assert ([row.quantity for row in found.holdings], said(found.passed_over)) == ([1], ["the hidden sheet [Old]"])
    assert len(list(containers.tables(str(path), header_layout.layout({})))) == 2  # Other readers read both.
    assert "unhide it" in refusal(workbook({"Notes": "nothing", "Old": HEADER + "A,CDFF6,5"}, Old=state))


@pytest.mark.parametrize("suffix", ["xls", "ods", "xlsx"])
def test_hidden_rows_count_and_a_hidden_sheets_failed_formula_does_not(suffix):
    """LibreOffice saved these. The sheet Yesterday is hidden and divides by zero, and row 3 of Today is hidden."""
    path = DATA / f"hidden-parts.{suffix}"
    found = contents(path)
    assert [row.quantity for row in found.holdings] == [1, 2, 3]
    assert said(found.passed_over) == ["the hidden sheet [Yesterday]"]
    (warning,) = said(found.warnings)
    assert warning.startswith(f"{path.name}[Today]:3: this row is hidden") and "(1 in all)" in warning
    with pytest.raises(UnreadableError, match="formula with an error"):
        list(containers.contents(path))


def test_what_is_no_book_is_named(write):
    sheets = {"Book": HEADER + "A,CDFF6,1", "說明": "Read me", "Sectors": "sector,long,short\nchips,1,0"}
    assert said(contents(workbook(sheets)).passed_over) == [
        "[說明], which is no table of positions",
        "[Sectors], which is no table of positions",
    ]
    archive = write(zipped(**{"book.csv": sheets["Book"], "readme.txt": 'a "b" c\n"d" e'}), "book.zip")
    assert said(contents(archive).passed_over) == ["[readme.txt], which is no table of positions"]


@pytest.mark.parametrize(
    "other", ["symbol,quantity\nCDFF6,1", "account,symbol\nB,CDFF6", "戶號,品名,月份,口數\nB,CDF,202606,1"]
)
def test_a_sheet_of_positions_that_lacks_a_column_is_refused(other):
    faults = refusal(workbook({"Book": HEADER + "A,CDFF6,1", "More": other}))
    assert faults.startswith("book.xlsx[More]:1: ") and "has no column" in faults


def test_the_same_positions_on_two_sheets():
    today, other = table("quantity", 1, 2, 3), HEADER + "C,CDFF6,1\nD,CDFF6,1\nE,CDFF6,1"
    faults = refusal(workbook({"Today": today, "Yesterday": table("quantity", 4, 2)}))
    assert faults.startswith("book.xlsx[Yesterday]:2: 'A' CDF 202606 is also at [Today]:2, and would count twice")
    assert said(contents(workbook({"Value": today, "Growth": other})).warnings) == [
        "book.xlsx[Growth]:2: 'C' CDF 202606 is also at [Value]:4, and both are counted"
    ]
    assert contents(workbook({"Taipei": today, "Tainan": HEADER + "D,CDFF6,1"})).warnings == ()


def test_one_position_on_two_days():
    rows = ",symbol,account,quantity\n2026-06-09,CDFF6,A,1\n2026-06-10,CDFF6,A,1"
    assert "book.csv:3: 'A' CDF 202606 is also at line 2 for another '資料日期'" in refusal("資料日期" + rows)
    assert "would count twice" in refusal("As of" + rows)
    assert quantities("資料日期" + rows, date="資料日期") == [1, 1]
    assert [(first.line, second.line) for first, second in contents("date" + rows).lots] == [(2, 3)]
    assert contents("成交日期" + rows).lots == contents("資料日期" + rows.replace("A", "B", 1)).lots == ()

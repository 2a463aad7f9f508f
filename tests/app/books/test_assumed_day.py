"""A book with no dates is read as that of --on. CDF became CD1 on 2023-06-06, and again on 06-07."""

import pytest
from helpers import ask, run

from contract_lifecycle import BookWarning

SETTLE = "settle --book book.csv --on 2023-06-21 --price 2330=500"
HEADER, ROW = "account,symbol,quantity,price", "A,CDFF3,1,600"
OF_JUNE_2 = {
    "an ROC title": (f"未平倉部位明細表\n資料日期：112/06/02\n{HEADER}\n{ROW}", "--from 2023-06-02"),
    "a title of two days": (f"資料日期 20230602,列印日期 20230621\n{HEADER}\n{ROW}", "--from 2023-06-02"),
    "an English title": (f"Open positions as of 2 June 2023\n{HEADER}\n{ROW}", "--from 2023-06-02"),
    "the month first": (f'"Positions, June 2, 2023"\n{HEADER}\n{ROW}', "--from 2023-06-02"),
    "a trade date": (f"{HEADER},Trade Date\n{ROW},2023-06-02", "--column 'date=Trade Date'"),
    "a statement date": (f"{HEADER},報表日期\n{ROW},112/06/02", "--column 'date=報表日期'"),
}


@pytest.mark.parametrize(("book", "option"), OF_JUNE_2.values(), ids=OF_JUNE_2)
def test_a_book_that_names_an_earlier_day_is_not_read_as_other_contracts(dividends, write, book, option):
    write(book, "book.csv")
    for command in (SETTLE, "upcoming --book book.csv --on 2023-06-12"):
        refused = run(command)
        assert (refused.exit_code, refused.stdout) == (2, "")
        assert "gives 2023-06-02, when CDF 202306 was another contract" in refused.stderr
    advised = refused.stderr.partition("that date, give ")[2].partition(", and if")[0]
    assert advised.replace('"', "'") == option
    assert ask(f"{SETTLE} {advised}")[0]["amount"] == str(2420 * 500 - 2000 * 600)
    assert ask(f"{SETTLE} --from 2023-06-21")[0]["amount"] == str(2000 * 500 - 2000 * 600)


@pytest.mark.parametrize(
    "book",
    [
        f"{HEADER}\n{ROW}",
        f"資料日期：112/06/07\n{HEADER}\n{ROW}",
        f"列印日期：112/06/22\n{HEADER}\n{ROW}",
        f"{HEADER},Trade Date\n{ROW},2023-06-08\nB,CD2F3,1,600,2023-06-02\nC,CDFF3,1,600,\nD,TXFF3,1,9,2023-06-02",
        f"{HEADER},開戶日期\n{ROW},2023-06-02",
    ],
)
def test_a_day_that_leaves_no_symbol_in_doubt_gets_only_a_note(dividends, write, book):
    write(book, "book.csv")
    result = run(SETTLE)
    assert result.exit_code == 0 and "warning" not in result.stderr
    assert "their symbols" not in run(f"{SETTLE} --from 2023-06-21").stderr
    assert "their symbols are read as those of 2023-06-21" in result.stderr


@pytest.mark.parametrize("cell", ["02/06/2023", "45079"])
def test_a_date_that_cannot_be_checked_is_warned_of(dividends, write, cell):
    write(f"{HEADER},Trade Date\n{ROW},{cell}", "book.csv")
    assert f"warning: book.csv:2: '{cell}' under 'Trade Date' cannot be read as a date" in run(SETTLE).stderr


def test_a_symbol_that_was_reused_that_very_day_is_warned_of(dividends, ledger, write):
    book = write(f"{HEADER}\n{ROW}\nA,CSFF3,1,40")
    with pytest.warns(BookWarning, match="^CDF passed to other contracts on 2023-06-06.* give --from 2023-06-05"):
        ledger.book_changes(book, on="2023-06-06")

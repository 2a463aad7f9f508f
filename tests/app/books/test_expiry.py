from decimal import Decimal as D

import pytest
from helpers import MEGA, ask, on_screen, run, shared
from openpyxl import load_workbook

from contract_lifecycle import BookWarning, InputError

BOOK = """account,date,symbol,month,quantity,strike,right,price
a,2023-06-02,CDF,202306,2,,,530
a,2023-06-07,QFF,202306,-10,,,451.5
a,2023-06-02,CDF,202307,1,,,531
b,2023-06-02,CDO,202306,3,500,call,8
b,2023-06-02,CDO,202306,-1,500,put,7
b,2023-06-07,CDO,202306,-4,460,put,7
c,2023-06-02,CTF,202306,1,,,
c,2023-06-02,TXF,202306,1,,,16000
"""
ON = "--on 2023-06-21"


@pytest.mark.usefixtures("dividends")
class TestAMadeUpMarket:
    def test_each_position_that_ends_and_each_accounts_total(self, ledger, write):
        found = ledger.settle_book(write(BOOK), "2023-06-21", prices={2330: "450.25"})
        future, option = 1_089_605, 1_089_605 + 2000 * 3 + 2200  # 450.25 × 2,420 shares, and the option's cash
        assert [
            (r.symbol, r.value, r.in_the_money, r.payoff, r.amount, r.equity_adjustment) for r in found.positions
        ] == [
            ("CD2", future, None, None, (future - 530 * 2000) * 2, (2000 * 3 + 2200) * 2),
            ("QFF", 45_025, None, None, (45_025 - 45_150) * -10, 0),
            ("CDC", option, True, option - 500 * 2000, (option - 500 * 2000) * 3, 0),
            ("CDC", option, False, 0, 0, 0),
            ("CDO", 900_500, True, 460 * 2000 - 900_500, (460 * 2000 - 900_500) * -4, 0),
            ("CD3", 720_400, None, None, None, 2000 * 2),
        ]
        assert [row.strike_misleads for row in found.positions] == [None, None, True, True, False, None]
        assert [(t.account, t.positions, t.futures_amount, t.options_amount, t.amount) for t in found.totals] == [
            ("a", 2, 29_605 * 2 + 1250, 0, 29_605 * 2 + 1250),
            ("b", 3, 0, 97_805 * 3 - 19_500 * 4, 97_805 * 3 - 19_500 * 4),
            ("c", 1, None, 0, None),
        ]
        assert found.complete

    def test_what_is_said(self, write):
        said = run(f"settle --book {write(BOOK)} {ON} --price 450.25").stderr
        assert "6 of 8 positions end on 2023-06-21" in said and "other products, not looked at: 1" in said
        assert "the CDC 202306 500 call pays 97,805, since it delivers 2,420 shares + 8,200 cash" in said
        assert "500 put pays nothing" in said and "the book gives no `price`: 1" in said

    def test_without_a_price_nothing_is_zero(self, write):
        rows = ask(f"settle --book {write(BOOK)} {ON} --require-complete", exit_code=1)
        assert {(r["price"], r["value"], r["in_the_money"], r["amount"], r["complete"]) for r in rows} == {
            (None, None, None, None, False)
        }
        assert "give --price 2330=PRICE" in rows[0]["gap"]

    def test_a_delisted_month_ends_on_its_own_day(self, write):
        book = write("account,symbol,month,quantity,price\na,CSF,202309,1,40\na,CDF,202306,1,500")
        (row,) = ask(f"settle --book {book} --on 2023-06-09 --price CSF=41")
        assert (row["status"], row["amount"]) == ("delisted", str((41 - 40) * 2000))
        later = run(f"settle --book {book} --from 2023-06-09 {ON} --price 2330=1 --price 1605=2").stderr
        assert "ended before 2023-06-21, and are not shown: 1" in later and "no position on 1605 ends" in later

    def test_a_row_that_may_end_is_never_left_out(self, write):
        book = write("account,symbol,month,quantity\na,VEF,202306,1\na,VEF,202307,1\na,CDF,202305,1")
        rows = ask(f"settle --book {book} {ON} --keep-going", exit_code=1)
        assert [(r["month"], r["status"], r["amount"]) for r in rows] == [
            (m, "unknown", None) for m in ("202306", "202305")
        ]

    def test_a_workbook_has_the_totals(self, write):
        run(f"settle --book {write(BOOK)} {ON} --price 450.25 -o expiry.xlsx")
        header, *rows = load_workbook("expiry.xlsx")["Totals"].values
        assert [row[header.index("amount")] for row in rows] == [29_605 * 2 + 1250, 97_805 * 3 - 19_500 * 4, "unknown"]

    @pytest.mark.parametrize(("price", "amount"), [("0", None), ("-", None), ('"1,030"', str((1031 - 1030) * 2000))])
    def test_a_price_as_a_system_writes_it(self, write, price, amount):
        book = write(f"account,symbol,quantity,成交均價\na,CDFF3,1,{price}")
        assert ask(f"settle --book {book} {ON} --price 1031")[0]["amount"] == amount

    def test_a_price_that_cannot_be_read_matters_only_where_it_is_used(self, ledger, write):
        book = write("account,symbol,quantity,price\na,CDFG3,1,ask\na,CDFF3,1,abc", "book.csv")
        assert len(ledger.positions(book, "2023-06-21", start="2023-06-21")) == 2
        with pytest.raises(InputError, match=r"^book.csv:3: `price` 'abc' is not a finite number"):
            ledger.settle_book(book, "2023-06-21")

    @pytest.mark.parametrize(
        ("options", "cause"),
        [
            (f"--book book.csv {ON} --price 9999=1", "'9999' is not one underlying"),
            (f"--book book.csv {ON} --price 2330=1 --price CDF=2", "given twice"),
            (f"--book book.csv {ON} --price 2330=x", "is not a finite number"),
            ("--book both.csv --from 2023-06-02 --on 2023-06-21 --price 5", "say which underlying --price is for"),
            ("CDF 202306 --book book.csv", "give no SYMBOL"),
            (f"CDF 202306 {ON}", "--on is for a book"),
            ("", "give a contract's SYMBOL, or --book"),
        ],
    )
    def test_a_bad_request(self, load, write, options, cause):
        load("2023-06-01 1101 list symbol=DFF shares=2000")
        write(BOOK, "book.csv"), write("account,symbol,quantity\na,CDFF3,1\na,DFFF3,1", "both.csv")
        result = run(f"settle {options}")
        assert result.exit_code == 2 and cause in result.stderr


def test_rights_need_a_close(ledger, load, write):
    ledger.import_files([MEGA])
    book = write("account,symbol,month,quantity\na,CL1,202312,1")
    load("2023-12-08 2886 rights_issue subscription_price=33")
    assert ledger.settle_book(book, "2023-12-20", prices={"2886": "38.76"}).positions[0].value is None
    assert "is unknown without the close of 2886" in run(f"settle --book {book} --on 2023-12-20 --price 38.76").stderr
    assert "missing: the close of 2886" in on_screen(f"settle --book {book} --on 2023-12-20 --price 38.76")[0]
    given = {"prices": {"2886": "38.76"}, "closes": {"2886": "38.75"}}
    assert ledger.settle_book(book, "2023-12-20", **given).positions[0].value == 77_759


def test_the_apis_price_of_the_future_settles_an_adjusted_option(ledger, write):
    names = ("history/contract-adjustments-2026-08-to-11.json", "tables/FinalSettlementPriceSSF-2026-10.json")
    ledger.import_files(map(shared, ("market/underlyings-2025-12-18.ods", *names)))
    book = write("account,symbol,month,quantity,strike,right\na,CDA,202610,2,2410,call\na,QFF,202610,1,,")
    call, mini = ledger.settle_book(book, "2026-10-21").positions
    assert (call.price, call.value, call.payoff, call.amount) == (D("2405.59"), 4_825_180, 5180, 2 * 5180)
    assert call.in_the_money and call.strike_misleads and mini.value == 240_559
    with pytest.warns(BookWarning, match="though TAIFEX's is 2,405.59"):
        assert ledger.settle_book(book, "2026-10-21", prices={"台積電": 2400}).positions[1].value == 240_000

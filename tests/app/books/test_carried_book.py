import csv
from collections import Counter
from decimal import Decimal as D
from pathlib import Path

import pytest
from helpers import MEGA, ask, day, run, shared

from contract_lifecycle.domain.model.calendar import calendar_with, days_between

BOOK = """帳號,戶名,商品代號,買賣別,口數,成交均價
0017,=王,CDFG3,買,10,530
0018,林,CSFF3,賣,3,41.5
0018,林,CTFG3,賣,2,110
0019,陳,CDO05000S3,買,5,8
0019,陳,TXO16000G3,買,1,80
"""


def carried(ledger, file, on, **options):
    return [
        (r.account, str(r.date), r.symbol, r.month, r.quantity, r.strike, r.right, *r.extra.values())
        for r in ledger.carried_book(file, on, **options)
    ]


@pytest.mark.parametrize("name", ["out.csv", "out.json", "out.xlsx", "out.xlsx --lang zh"])
def test_a_carried_book_reads_back_and_is_not_adjusted_twice(dividends, ledger, write, name):
    assert run(f"positions {write(BOOK)} --from 2023-06-02 --on 2023-06-06 --as-book -o {name}").exit_code == 0
    file = name.split()[0]
    assert carried(ledger, file, "2023-06-06") == [
        ("0017", "2023-06-06", "CD1", "202307", 10, None, None, "=王", ""),
        ("0018", "2023-06-06", "CSF", "202306", -3, None, None, "林", "41.5"),
        ("0018", "2023-06-06", "CTF", "202307", -2, None, None, "林", "110"),
        ("0019", "2023-06-06", "CDB", "202307", 5, 500, "put", "陳", ""),
        ("0019", "2023-06-06", "TXO16000G3", "202307", 1, None, "call", "陳", "80"),
    ]
    first = ledger.positions(file, "2023-06-07")[0]
    assert (first.symbol, first.shares, first.equity_adjustment) == ("CD2", 2420, 10 * 2200 * 1)


def test_a_pipe_gets_the_book_as_csv(dividends, write):
    result = run(f"positions {write(BOOK)} --from 2023-06-02 --on 2023-06-12 --as-book")
    header, *rows = csv.reader(result.stdout.lstrip("\ufeff").splitlines())
    assert header == ["account", "date", "symbol", "month", "quantity", "strike", "right", "戶名", "成交均價"]
    assert [row[2] for row in rows] == ["CD2", "CD3", "CDC", "TXO16000G3"]
    assert "2023-06-12: 4, left out because they have ended: 1, prices emptied after an adjustment: 3" in result.stderr
    assert "positions with an equity adjustment on the way: 2" in result.stderr


def test_a_futures_price_outlasts_a_cash_dividend(dividends, ledger, write):
    assert carried(ledger, write(BOOK), "2023-06-05", start="2023-06-02")[0][2::6] == ("CDF", "530")


def test_a_position_stays_through_its_last_trading_day(dividends, ledger, write):
    book = write("account,symbol,quantity\na,CSFF3,1")
    assert [len(ledger.carried_book(book, on, start="2023-06-02")) for on in ("2023-06-09", "2023-06-10")] == [1, 0]


@pytest.mark.parametrize("name", ["out.csv", "out.json", "out.xlsx"])
def test_a_book_with_nothing_left_reads_back(dividends, write, name):
    book = write("account,symbol,quantity\na,CSFF3,1")
    run(f"positions {book} --from 2023-06-02 --on 2023-07-03 --as-book -o {name}")
    assert ask(f"positions {name} --on 2023-07-04") == []


def test_a_position_that_cannot_be_carried_stays_as_it_was(dividends, ledger, write):
    book = write("account,symbol,quantity\na,VEFF3,2\na,CD1F3,1")
    rows = carried(ledger, book, "2023-06-06", start="2023-06-02", keep_going=True)
    assert [row[1:3] for row in rows] == [("2023-06-02", "VEF"), ("2023-06-02", "CD1")]
    said = run(f"positions {book} --from 2023-06-02 --on 2023-06-06 --as-book --keep-going").stderr
    assert "keep their old date and symbol, since what they are on 2023-06-06 is unknown: 2" in said


def test_a_column_that_would_be_read_as_ours_gets_another_header(dividends, ledger, write):
    book = write("帳號,日期,商品代號,口數\n1,2023-01-05,CDFG3,1")
    run(f"positions {book} --column date= --from 2023-06-02 --on 2023-06-06 --as-book -o out.csv")
    (row,) = ledger.positions("out.csv", "2023-06-06")
    assert (row.date, row.extra["日期_original"]) == (day("2023-06-06"), "2023-01-05")


def test_a_price_under_an_unknown_header_is_pointed_out_or_emptied(dividends, write):
    command = (
        f"positions {write('account,symbol,quantity,甲' + chr(10) + '1,CDFG3,1,500')} --from 2023-06-02 --on 2023-06-06"
    )
    assert "give --column price=HEADER" in run(f"{command} --as-book").stderr
    assert ask(f"{command} --as-book --column price=甲")[0]["甲"] == ""


def test_the_answer_of_positions_is_refused_as_a_book(ledger):
    ledger.import_files([MEGA])
    run(f"positions {shared('faults/books/round-trip.csv')} --on 2023-12-08 -o out.csv")
    result = run("positions out.csv --from 2023-12-08 --on 2023-12-11")
    assert result.exit_code == 2 and "--as-book" in result.stderr
    run(f"positions {shared('faults/books/round-trip.csv')} --on 2023-12-08 --as-book -o out.csv")
    assert [(row["symbol"], row["shares"]) for row in ask("positions out.csv --on 2023-12-11")] == [("CL1", "2000")]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--as-book -o out.parquet", "cannot be read back from Parquet"),
        ("--as-book --totals", "ask for one"),
        ("--as-book --limit 5", "ask for one"),
        ("--as-book --against book.csv", "ask for one"),
        ("--against-column account=x", "give --against"),
        ("--as-book -o book.csv", "will not be overwritten"),
    ],
)
def test_a_request_that_cannot_be_met(dividends, write, options, cause):
    result = run(f"positions {write(BOOK, 'book.csv')} --from 2023-06-02 {options}")
    assert result.exit_code == 2 and cause in result.stderr
    assert Path("book.csv").read_text("utf-8") == BOOK


def trades_in(ledger, underlyings, days):
    """A position in every series of this year, from the first of the days on which it is live. Each has an account."""
    held = {}
    for on in days:
        for contract in ledger.contracts(on=on):
            if contract.underlying in underlyings and contract.month <= "202612":
                held.setdefault(contract.series_id, (on, contract))
    for n, (on, c) in enumerate(held.values()):
        # A call with a strike of 1 is always in the money, so its amount shows the whole final value.
        option = "1,call" if c.kind == "option" else ","
        yield on, c, f"{n},{on},{c.symbol},{c.month},{(n % 7 + 1) * (-1) ** n},{option},50\n"


@pytest.mark.filterwarnings("ignore::contract_lifecycle.BookWarning")
def test_a_book_carried_day_by_day_through_real_adjustments_ends_as_one_carry_does(ledger, write):
    names = ("market/underlyings-2025-12-18.ods", "market/contract-adjustments-2026-06-11.json")
    ledger.import_files(map(shared, (*names, "history/contract-adjustments-2026-08-to-11.json")))
    first, last = day("2026-08-03"), day("2026-10-21")
    finals = list(csv.DictReader(shared("history/final-values-2026.csv").read_text().splitlines()))
    finals = [row for row in finals if row["date"] >= str(first) and ledger.underlyings(row["underlying"])]
    acting = {row.underlying for row in ledger.adjustments(start=first, end=last)} | {r["underlying"] for r in finals}
    # October is listed on 08-20, and by 10-13 the adjusted products have their standard months again.
    trades = list(trades_in(ledger, acting, [first, day("2026-08-20"), day("2026-10-13")]))
    header = "account,date,symbol,month,quantity,strike,right,price\n"
    whole, book = write(header + "".join(line for *_, line in trades)), write(header)
    paid, settled = Counter(), {}
    for today in filter(calendar_with().is_open, days_between(first, last)):
        with book.open("a", encoding="utf-8") as file:
            file.writelines(line for on, _, line in trades if on == today)
        for position in ledger.positions(book, today):
            paid[position.account] += position.equity_adjustment
        if prices := {row["underlying"]: row["price"] for row in finals if row["date"] == str(today)}:
            daily, once = (ledger.settle_book(file, today, prices=prices).positions for file in (book, whole))
            for row, at_once in zip(daily, once, strict=True):
                assert (row.account, row.symbol, row.value) == (at_once.account, at_once.symbol, at_once.value)
                is_emptied = not row.right and row.symbol != trades[int(row.account)][1].symbol
                assert row.amount == (None if is_emptied else at_once.amount)
                settled[row.symbol, row.month] = at_once
        assert run(f"positions {book} --on {today} --as-book -o {today}.csv").exit_code == 0
        book = Path(f"{today}.csv")

    assert carried(ledger, book, last) == carried(ledger, whole, last)
    assert paid == Counter({row.account: row.equity_adjustment for row in ledger.positions(whole, last)})
    assert sum(map(bool, paid.values())) > 100

    agreed, unknown = set(), set()
    for final in finals:
        if row := settled.get((final["symbol"], final["month"])):
            cost = (1 if row.right else 50) * trades[int(row.account)][1].multiplier
            assert row.amount == (None if row.missing else (D(final["value"]) - cost) * row.quantity)
            (unknown if row.missing else agreed).add(f"{row.symbol} {row.month}")
    assert {"PV1 202610", "PS1 202610", "CDA 202609", "CDA 202610", "CDF 202610", "PVF 202610", "NYO 202608"} <= agreed
    # ContractAdj gives neither a reduction's ratio nor the terms of a rights issue.
    assert "CU1 202610" in unknown

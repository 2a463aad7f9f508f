import csv
from decimal import Decimal as D
from functools import partial
from pathlib import Path

import pandas as pd
import polars as pl
import pytest
import tables
from continuous_prices import LISTED, column, held
from documents import zipped
from helpers import ROOT, ask, day, run, shared

from contract_lifecycle import InputError, NotFoundError
from contract_lifecycle.research.continuous import daily_prices, reading
from contract_lifecycle.research.frames import batches

REPORT = "交易日期,契約,到期月份(週別),收盤價,結算價,未沖銷契約數,交易時段"


@pytest.fixture
def hold(ledger, load, write):
    return partial(held, ledger, load, write)


def test_a_stock_dividend_shows_its_true_profit_and_no_drop(ledger):
    ledger.import_files([ROOT / "examples/tbb-2834.csv"])
    rows = "2024-08-07,IAF,202408,18.15\n2024-08-08,IAF,202408,16.5\n2024-08-08,IA1,202408,16.10"
    Path("prices.csv").write_text(f"date,symbol,month,price\n{rows}")
    assert run("continuous prices.csv 2834 -o out.csv --require-complete").exit_code == 0
    before, after = csv.DictReader(Path("out.csv").read_text().splitlines())
    assert " ".join(after).startswith("date series_id symbol month price shares pnl adjusted_price rolled complete")
    assert (after["symbol"], after["shares"], after["rolled"]) == ("IA1", "2230", "false")
    assert D(after["pnl"]) == 2230 * D("16.10") + 2000 * D("0.2") - 2000 * D("18.15") == 3
    assert D(before["adjusted_price"]) == round((D("18.15") - D("0.2")) / D("1.115"), 4) < D(after["adjusted_price"])
    assert before["series_id"] == after["series_id"] and before["pnl"] == ""


def test_it_follows_two_renames_to_expiry_and_then_rolls_into_the_next_standard_month(hold):
    rows = hold(
        "2024-05-07 1234 dividend stock=0.25\n2024-05-09 1234 dividend stock=1",
        "05-06 EXF 05 50; 05-07 EX1 05 40; 05-07 EXF 05 99; 05-09 EX2 05 20; 05-09 EX1 05 99; 05-09 EXF 05 99;"
        "05-15 EX2 05 21; 05-15 EX2 06 99; 05-15 EXF 06 42; 05-16 EXF 06 44",
    )
    assert column(rows, "symbol") == ["EXF", "EX1", "EX2", "EX2", "EXF"]
    assert column(rows, "pnl") == [None, 0, 0, 5000 * 1, 2000 * 2]
    assert column(rows, "adjusted_price") == [40, 40, 40, 42, 44]  # the roll doubles what came before: 42 ÷ 21
    assert column(rows, "rolled") == [False] * 4 + [True]


@pytest.mark.parametrize(("days", "months"), [(0, "05 05 05 05 06"), (1, "05 05 05 06 06"), (3, "05 06 06 06 06")])
def test_the_roll_counts_trading_days_back_from_the_last(hold, days, months):
    prices = ";".join(f"05-{on} EXF {month} 50" for on in (10, 13, 14, 15, 16) for month in ("05", "06"))
    rows = hold("", prices, roll_days=days)
    assert " ".join(row.month[4:] for row in rows) == months and column(rows, "pnl")[1:] == [0] * 4


def test_a_month_that_is_bought_on_the_eve_of_a_rename_is_renamed(hold):
    rows = hold(
        "2024-05-16 1234 dividend stock=0.25", "05-15 EXF 05 50; 05-15 EXF 06 50; 05-16 EX1 06 41; 05-16 EXF 06 9"
    )
    assert (rows[1].symbol, rows[1].rolled, rows[1].pnl) == ("EX1", True, 2500 * 41 - 2000 * 50)


def test_cash_between_two_distant_rows_is_counted_and_a_roll_day_between_them_comes_early(hold):
    rows = hold("2024-05-20 1234 dividend cash=2", "05-06 EXF 05 50; 05-06 EXF 06 52; 05-27 EXF 06 51")
    assert (rows[1].month, rows[1].pnl, rows[1].equity_adjustment) == ("202406", 2000 * (51 - 52) + 4000, 4000)
    assert column(rows, "adjusted_price") == [52 - 2, 51]


def test_a_halt_has_no_rows_and_its_reduction_is_booked_when_it_ends(hold):
    events = "2024-05-03 1234 halt\n2024-05-10 1234 capital_reduction ratio=0.8 cash=2"
    rows = hold(events, "05-02 EXF 05 10; 05-06 TX 05 20000; 05-07 EXF 05 -; 05-10 EX1 05 10.5")
    assert (len(rows), rows[1].pnl) == (2, 1600 * D("10.5") + 2000 * 2 - 2000 * 10)


def test_a_month_that_expires_in_a_halt_is_rolled_before_it_even_if_its_final_price_is_loaded(hold, take):
    take(tables.settlements("EXF 1234 2024/05/15 202405 9.9 19,800"))
    events = "2024-05-13 1234 halt\n2024-05-20 1234 capital_reduction ratio=0.8 cash=2"
    rows = hold(events, "05-10 EXF 05 10; 05-10 EXF 06 10.1; 05-15 TX 05 20000; 05-20 EX1 06 10.5")
    assert column(rows, "pnl") == [None, 1600 * D("10.5") + 2000 * 2 - 2000 * D("10.1")]


def test_it_goes_with_a_merger_and_stays_with_the_successor(hold):
    events = "2024-04-01 5678 list symbol=EYF shares=2000\n2024-05-08 1234 merger into=5678 ratio=0.5 cash=1"
    rows = hold(events, "05-07 EXF 05 21; 05-08 EY1 05 41; 05-15 EY1 05 41; 05-15 EYF 06 40; 05-16 EYF 06 42")
    assert column(rows, "symbol") == ["EXF", "EY1", "EY1", "EYF"]
    assert column(rows, "pnl") == [None, 1000 * 41 + 2000 * 1 - 2000 * 21, 0, 2000 * 2]
    assert not rows[-1].complete and "5678" in rows[-1].gap


def test_cash_in_the_deliverable_before_may_2011(ledger, load):
    load("2010-07-01 1234 list symbol=EXF shares=2000\n2010-07-07 1234 dividend cash=3")
    prices = pl.DataFrame({"date": ["2010-07-06", "2010-07-07"], "symbol": ["EXF", "EX1"], "price": [50, 48]})
    rows = ledger.continuous(prices.with_columns(month=201007), 1234)
    assert rows.select("pnl", "adjusted_price").rows() == [(None, 47), (2000 * 48 + 6000 - 2000 * 50, 48)]


def test_a_missing_price_is_null_and_the_adjusted_price_bridges_it(hold):
    rows = hold(
        "2024-05-07 1234 dividend stock=0.25", "05-06 EXF 05 50; 05-07 EXF 05 40; 05-08 EX1 05 41; 05-09 EX1 05 42"
    )
    assert column(rows, "pnl") == [None, None, None, 2500]
    assert column(rows, "adjusted_price") == [40, None, 41, 42]
    assert column(rows, "reason")[1:] == ["EX1 202405 has no price on 2024-05-07"] * 2 + [None]


def test_a_roll_is_linked_on_the_latest_day_that_has_both_prices_or_not_at_all(hold):
    rows = hold("", "05-13 EXF 05 50; 05-13 EXF 06 55; 05-15 EXF 05 60; 05-16 EXF 06 66")
    assert column(rows, "adjusted_price") == [55, 66, 66] and rows[-1].pnl is None
    rows = hold("", "05-15 EXF 05 60; 05-16 EXF 06 66")
    assert column(rows, "adjusted_price") == [None, 66] and "links it to 2024-05-16" in rows[0].reason


def test_an_unknown_ratio_is_null(hold, take):
    take(tables.contract_adj("減資", "0", "0", "20240507"))
    rows = hold("", "05-06 EXF 05 50; 05-07 EX1 05 60")
    assert (rows[1].price, rows[1].shares, rows[1].pnl, rows[1].adjusted_price) == (60, None, None, None)
    assert "shares unknown" in rows[1].reason


@pytest.mark.parametrize("is_imported", [False, True])
def test_a_rename_that_only_the_prices_show_is_no_loss(hold, take, is_imported):
    if is_imported:
        months = "202405 202406 202409 202412 202503"
        take(tables.report("2024/05/06", EXF=months, TX=months), tables.report("2024/05/07", EXF=months, EX1="202405"))
    prices = "05-06 EXF 05 50; 05-07 EXF 05 40; 05-07 EX1 05 40; 05-15 EXF 05 41; 05-15 EXF 06 41; 05-16 EXF 06 42"
    rows = hold("", prices)
    assert [(row.symbol, row.pnl, row.complete) for row in rows[1:3]] == [(None, None, False)] * 2
    assert "EX1" in rows[1].reason and rows[0].adjusted_price is None and rows[-1].pnl == 2000


def test_a_contract_that_may_have_been_renamed_has_no_price(hold, take):
    """The rename came on some day after 05-06, so EXF's price of 05-08 may be that of the new contract."""
    months = "202405 202406 202409 202412 202503"
    take(tables.report("2024/05/06", EXF=months, TX=months), tables.report("2024/05/10", EXF=months, EX1="202405"))
    rows = hold("", "05-06 EXF 05 50; 05-08 EXF 05 40")
    assert [(row.symbol, row.price) for row in rows] == [("EXF", 50), (None, None)]


def test_a_month_that_has_gone_is_left_for_a_later_one(hold):
    events = "2024-05-07 1234 dividend stock=0.25\n2024-05-09 1234 months_gone symbol=EX1 months=202405"
    rows = hold(events, "05-06 EXF 05 50; 05-08 EX1 05 40; 05-08 EXF 06 40; 05-09 EXF 05 9; 05-09 EXF 06 41")
    assert (rows[-1].month, rows[-1].rolled, rows[-1].pnl) == ("202406", True, 2000)


RIGHTS = "2024-05-07 1234 rights_issue rights=0.1 subscription_price=30 payment_date=2024-05-09\n"


def test_rights_are_named_and_never_added_to_a_price_that_holds_them(hold):
    rows = hold(RIGHTS + "2024-05-09 1234 closing_price price=48", "05-06 EXF 05 50; 05-07 EX1 05 50; 05-09 EX1 05 50")
    assert column(rows, "pnl") == [None, 0, 0]
    assert "cannot be valued yet" in rows[1].reason and "200 × (close of 2024-05-09 − 30)" in rows[1].reason
    assert rows[2].reason.endswith(f"= {200 * (48 - 30):,}")


def test_taifexs_own_prices_hold_the_rights():
    """CK1 and DW1 came of rights issues, and IA1 and DF1 of stock dividends."""
    lines = shared("market/daily-futures-2023-01-30.csv").read_text("cp950").splitlines()
    settled = {row[1]: D(row[10]) for row in csv.reader(lines) if row[2].strip() == "202303" and row[17] == "一般"}
    premiums = [settled[f"{prefix}1"] - settled[f"{prefix}F"] for prefix in ("CK", "DW", "IA", "DF")]
    assert premiums == [D("0.4"), D("0.5"), 0, 0]


@pytest.mark.parametrize(
    ("close", "final", "pnl"),
    [
        ("51", None, 2000 * 1),
        ("-", None, None),
        ("51", "48.5 100,650", 100_650 - 2000 * 50),
        ("51", "48.5 -", 2000 * D("48.5") + 200 * (48 - 30) - 2000 * 50),
    ],
)
def test_a_report_has_no_settlement_price_on_the_last_day(ledger, load, take, write, close, final, pnl):
    load(LISTED + RIGHTS + "2024-05-09 1234 closing_price price=48")
    if final:
        take(tables.settlements(f"EX1 1234 2024/05/15 202405 {final}"))
    report = f"{REPORT}\n2024/05/14,EX1,202405,49,50,9,一般\n2024/05/15,EX1,202405,{close},0,9,一般"
    assert ledger.continuous(write(report), "EX1")[-1].pnl == pnl


@pytest.mark.parametrize(
    ("finals", "price"),
    [
        (["EX1 48.5"], "48.5"),
        (["EXF 48.5"], "48.5"),  # All of an underlying's contracts settle at one price.
        (["EX1 48.5", "EXF 47"], "48.5"),
        (["EXF 48.5", "EXO 47"], "51"),  # Neither is the series' own, so the close is used.
    ],
)
def test_the_last_day_takes_the_final_price_of_the_api_as_settle_does(ledger, load, take, write, finals, price):
    load(LISTED + "2024-04-01 1234 list symbol=EXO shares=2000\n2024-05-07 1234 dividend stock=0.25")
    take(tables.final_prices(*(final.replace(" ", " 20240515 202405 ") for final in finals)))
    report = write(f"{REPORT}\n2024/05/14,EX1,202405,49,50,9,一般\n2024/05/15,EX1,202405,51,0,9,一般")
    last = ledger.continuous(report, "EX1")[-1]
    assert (last.price, last.close, last.pnl) == (D(price), 51, 2500 * (D(price) - 50))
    assert ledger.as_known(announced_by="2024-05-14").continuous(report, "EX1")[-1].price == 51


def figures(row):
    return row.open, row.high, row.low, row.close, row.price, row.volume, row.open_interest


def test_the_other_figures_are_the_held_contracts_own_in_the_day_session(ledger, load, write):
    load(LISTED + "2024-05-07 1234 dividend stock=0.25")
    report = """交易日期,契約,到期月份(週別),開盤價,最高價,最低價,收盤價,成交量,結算價,未沖銷契約數,交易時段
        2024/05/06,EXF,202405,1,2,1,2,3,-,-,盤後
        2024/05/06,EXF,202405,49,52,48.5,51,"1,200",50,700,一般
        2024/05/07,EXF,202405,1,2,1,2,3,2,4,一般
        2024/05/07,EX1,202405,-,-,-,-,0,40,700,一般"""
    assert list(map(figures, ledger.continuous(write(report), 1234))) == [
        (49, 52, D("48.5"), 51, 50, 1200, 700),
        (None, None, None, None, 40, 0, 700),
    ]


def test_a_figure_is_null_if_no_row_gives_it_or_two_rows_differ_on_it(ledger, load, write):
    load(LISTED)
    files = [
        write(f"date,symbol,month,price,{header}\n2024-05-06,EXF,202405,50,{cells}")
        for header, cells in (("open,volume", "49,7"), ("high,volume", "52,8"))
    ]
    assert figures(ledger.continuous(files, 1234)[0]) == (49, 52, None, None, 50, None, None)


def test_two_prices_of_a_day_are_found_across_files_and_batches(load, write, monkeypatch):
    monkeypatch.setattr(batches, "BATCH_CELLS", 4)
    monkeypatch.setattr(daily_prices, "_MOST_ROWS_WAITING", 2)
    load(LISTED)
    rows = [f"2024-05-{on:02},EXF,202405,50" for on in (6, 7, 8, 9, 10)]
    write("\n".join(["date,symbol,month,price", *rows]), "a.csv")
    write("\n".join(["date,symbol,month,price", *rows[:3], "", "2024-05-10,EXF,202405,51"]), "b.csv")
    result = run("continuous a.csv b.csv")
    assert result.exit_code == 2 and result.stderr.startswith("b.csv:6: EXF 202405 already has another price")
    assert len(result.stderr.splitlines()) == 1


def test_a_frames_faults_have_their_own_rows_in_any_batch(ledger, load, monkeypatch):
    monkeypatch.setattr(reading, "_FRAME_ROWS_IN_A_BATCH", 2)
    load(LISTED)
    days = ["2024-05-06", "2024-05-07", "2024-05-08", "2024-05-06"]
    for last, fault in (("x", "`price` 'x'"), ("51", "EXF 202405 already has")):
        with pytest.raises(InputError, match=f"^row 3 of the frame, counting from 0: {fault}"):
            ledger.continuous(pl.DataFrame({"date": days, "symbol": "EXFE4", "price": ["50"] * 3 + [last]}))


@pytest.mark.parametrize("name", [None, "1234"])
def test_ticks_get_one_error(ledger, load, write, name):
    load(LISTED)
    real = shared("market/ticks-2024-12-26.zip")
    own = pl.DataFrame({"date": ["2024-05-06"] * 3, "symbol": "EXFE4", "price": [50, 51, 52]})
    times = pl.Series(["09:00:00", "09:00:01", "09:00:02"])
    text = tables.ticks("20240506 EXF 202405 090000")
    sources = [[real, real], write(text), pd.read_csv(write(text))]
    for source in (*sources, own.with_columns(time=times), own.with_columns(pl.col("date") + " " + times)):
        with pytest.raises(InputError, match="these are ticks") as raised:
            ledger.continuous(source, name)
        assert len(raised.value.faults) == 1
    assert ledger.continuous(own.with_columns(time=times).tail(1), name)["price"].item() == 52


def test_yearly_zips_in_any_order_with_night_rows_spreads_and_a_mini(ledger, load, write, monkeypatch):
    monkeypatch.setattr(batches, "BATCH_CELLS", 14)
    load("2023-11-01 1234 list symbol=EXF shares=2000\n2023-11-01 1234 list symbol=EAF shares=100")

    def year(on, price):
        rows = [f"EAF,202401  ,1,{price + 1},9,一般", "EXF,202401  ,77,-,-,盤後", "EXF,202401/202402,-0.1,-,-,一般"]
        rows += [f"EXF,202401  ,1,{price},9,一般", "TX,202401,1,17000,9,一般"]
        text = "\r\n".join([REPORT, *(f"{on},{row}," for row in rows)])
        return write(zipped(**{"fut.csv": text.encode("cp950")}), f"{on[:4]}.zip")

    files = [year("2024/01/02", 53), year("2023/12/29", 50)]
    assert [(row.symbol, row.pnl) for row in ledger.continuous(files, 1234)] == [("EXF", None), ("EXF", 2000 * 3)]
    assert [row["pnl"] for row in ask("continuous 2024.zip 2023.zip 2023.zip EA")] == [None, str(100 * 3)]


def test_the_real_reports(ledger):
    ledger.import_files([shared("history/products-2021-07-26.csv")])
    (row,) = ledger.continuous(shared("market/daily-futures-2023-01-30.csv"), "兆豐金", roll_days=1)
    assert row.month == "202302" and figures(row) == (*map(D, ("32.45", "33.25", "32.2", "32.6", "32.6")), 96, 385)
    (row,) = ledger.continuous(shared("market/daily-futures-2026-07-31.json"), "2834")
    assert (row.date, row.symbol, row.month) == (day("2026-07-31"), "IAF", "202608")
    assert figures(row) == (*map(D, ("18.25", "18.4", "18.25", "18.4", "18.4")), 13, 302)


@pytest.mark.parametrize("kind", [pl.DataFrame, pl.LazyFrame, pd.DataFrame])
def test_a_frame_of_floats_gives_a_frame_of_exact_figures(ledger, load, kind):
    load(LISTED)
    days = [day("2024-05-06"), day("2024-05-07")]
    rows = ledger.continuous(
        kind({"Date": days, "symbol": ["exf"] * 2, "month": [202405] * 2, "close": [31.95, 32.05]}), "EX"
    )
    assert type(rows) is kind and list((rows.collect() if kind is pl.LazyFrame else rows)["pnl"])[1] == D(200)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("date,symbol,month\n2024-05-06,EXF,202405", ":1: there is no column `price`"),
        ("date,symbol,month,price\n2024-05-06,TX,202405,x\n2024-05-06,EXF,202405,x", ":3: `price` 'x' is not a"),
        ("date,symbol,month,price\n2024-05-06,EXF,202405,-5", ":2: `price` '-5' cannot be negative"),
        ("date,symbol,month,price,Close\n2024-05-06,EXF,202405,5,x", ":2: `Close` 'x' is not a"),
        ("date,symbol,month,price\n2024-05-06,EXF,May,5", ":2: `month` 'May' is not a month"),
        ("date,symbol,month,price\n2024-05-06,EXF.,202405,5", ":2: `symbol` 'EXF.' is not a contract's symbol"),
        ("date,symbol,month,price\n,EXF,202405,5", ":2: this row of EXF lacks its date"),
        ("date,symbol,month,price\n2024-05-06,EXF,202405,5\n2024/5/6,EXF,202405,6", ":3: EXF 202405 already has"),
        ("date;symbol;month;price\n2024-05-06;EXF;202405;1,234", ":2: `price` '1,234' is ambiguous"),
        (f"{REPORT}\n2024/05/06,EXF,202405,51,51,9,一般\n2024/05/07,EXF,202405,51,5", ":3: the row lacks its last"),
    ],
)
def test_a_bad_file_is_refused_with_its_line_and_nothing_is_written(load, write, text, fault):
    load(LISTED)
    result = run(f"continuous {write(text, 'prices.csv')} 1234 -o out.csv")
    assert result.exit_code == 2 and result.stderr.startswith(f"prices.csv{fault}") and not Path("out.csv").exists()


@pytest.mark.parametrize(
    ("name", "options", "error", "words"),
    [
        ("1235", {}, NotFoundError, "did you mean 1234"),
        ("EXF202409", {}, NotFoundError, "the prices have none of EXF 202409"),
        ("EXO", {}, InputError, "futures"),
        ("1234", {"roll_days": -1}, InputError, "from 0 to 100"),
    ],
)
def test_what_cannot_be_held(hold, name, options, error, words):
    with pytest.raises(error, match=words):
        hold("", "05-06 EXF 05 50", name, **options)


def test_a_bad_figure_that_no_profit_rests_on_is_null_and_stops_nothing(ledger, load, write):
    load(LISTED)
    rows = ["2024-05-06,TX,202405,9,x,1", "2024-05-06,EXF,202405,50,51,-1", "2024-05-07,EXF,202405,52,x,7"]
    prices = write("\n".join(["date,symbol,month,price,High,volume", *rows]), "prices.csv")
    assert "prices.csv:3: `volume` '-1' cannot be negative. That figure is null" in run(f"continuous {prices}").stderr
    found = [(row.high, row.volume, row.pnl) for row in ledger.continuous(prices, 1234)]
    assert found == [(51, None, None), (None, 7, (52 - 50) * 2000)]
    frame = pl.read_csv(prices).tail(2).with_columns(open=pl.Series([49.0, 50 / 3]), low=[1])
    assert ledger.continuous(frame, 1234).select("open", "low").rows() == [(49, None), (None, None)]

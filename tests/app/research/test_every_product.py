"""`continuous` with no NAME, and how the command tells a file from a name."""

import csv
from decimal import Decimal as D
from pathlib import Path

import pandas as pd
import polars as pl
import pytest
import tables
from continuous_prices import LISTED, column, price_table
from helpers import ROOT, ask, on_screen, run, shared

from contract_lifecycle import InputError, UnknownNameWarning, to_frame
from contract_lifecycle.output import spool
from contract_lifecycle.output.files import arrow
from contract_lifecycle.research.continuous import daily_prices
from contract_lifecycle.research.frames import batches

MARKET = """2024-04-01 1234 list symbol=EAF shares=100
    2024-04-01 5678 list symbol=EYF shares=2000
    2024-05-08 5678 merger into=1234 ratio=0.51234"""
PRICES = """05-07 EXF 05 40; 05-07 EAF 05 41; 05-07 EYF 05 20; 05-08 EXF 05 42; 05-08 EAF 05 43; 05-08 EX1 05 42.05;
    05-15 EXF 05 44; 05-15 EXF 06 45; 05-15 EX1 05 44; 05-16 EXF 06 46"""


@pytest.fixture
def market(load, write):
    load(LISTED + MARKET)
    return write(price_table(PRICES), "prices.csv")


def test_each_product_has_the_series_that_its_name_gives(ledger, market, monkeypatch):
    monkeypatch.setattr(batches, "BATCH_CELLS", 8)
    monkeypatch.setattr(daily_prices, "_MOST_ROWS_WAITING", 3)
    monkeypatch.setattr(spool, "_MOST_BYTES_IN_MEMORY", 100)
    rows = ledger.continuous(market)
    assert column(rows, "symbol") == ["EAF"] * 2 + ["EXF"] * 4 + ["EYF", "EX1", "EX1", "EXF"]
    assert column(rows, "product") == ["EAF"] * 2 + ["EXF"] * 4 + ["EYF"] * 4
    assert rows == [row for name in ("EA", 1234, 5678) for row in ledger.continuous(market, name)]
    assert (rows[1].pnl, rows[7].pnl) == (100 * 2, D("1024.68") * D("42.05") - 2000 * 20)


def test_every_kind_of_output_has_the_same_rows(ledger, market, monkeypatch):
    monkeypatch.setattr(arrow, "_ROWS_IN_A_GROUP", 3)  # Only the later groups need more than four decimals.
    rows = ledger.continuous(market)
    result = run("continuous prices.csv -o out.parquet")
    assert "products: 3, rows: 10, rolls: 2" in result.stderr and "series that do: 1" in result.stderr
    assert pl.read_parquet("out.parquet")["money_price"].to_list() == column(rows, "money_price")
    assert ledger.continuous(pl.read_csv(market)).equals(to_frame(rows))
    assert list(ledger.continuous(pd.read_csv(market))["money_price"]) == column(rows, "money_price")
    assert [D(row["money_price"]) for row in ask("continuous prices.csv")] == column(rows, "money_price")
    assert [line[:3] for line in run("continuous prices.csv").stdout.splitlines()[1:]] == column(rows, "product")
    assert "5678  EYF" in on_screen("continuous prices.csv")[0]
    assert run("continuous prices.csv -o out.xlsx").exit_code == 0


def test_a_symbol_that_passes_to_another_company_has_a_series_for_each(ledger, load, write):
    load(LISTED + "2024-05-07 1234 delist\n2024-07-01 5678 list symbol=EXF shares=2000")
    file = write(price_table("05-06 EXF 05 50; 05-07 EXF 05 51; 07-01 EXF 07 9; 07-02 EXF 07 10"))
    rows = ledger.continuous(file)
    assert rows == [*ledger.continuous(file, 1234), *ledger.continuous(file, 5678)]
    assert column(rows, "pnl") == [None, 2000, None, 2000] and column(rows, "money_price") == [50, 51, 9, 10]
    assert "EXF has been the symbol of 2 companies" in run(f"continuous {file}").stderr


def test_other_products_are_counted_and_their_cells_are_not_read(ledger, load, write):
    load(LISTED + "2024-06-03 5678 list symbol=EYF shares=2000")
    others = "05-06 TX 05 x; 05-06 MTX 05W2 -1; 05-06 GDF 06 9; 05-06 EXO 05 1; 05-06 QQF 05 x; 05-06 QQ1 05 9"
    file = write(price_table(f"05-06 EXF 05 50; 05-06 EYF 05 9; {others}"))
    with pytest.warns(UnknownNameWarning) as caught:
        assert column(ledger.continuous(file), "product") == ["EXF"]
    result = run(f"continuous {file} --require-complete")
    for text in (str(caught[0].message), result.stderr):
        assert "1 product that the store does not know (QQF)" in text
        assert "1 product with no standard month that is both priced and known to be live (EYF)" in text
        assert "4 products other than stock and ETF futures (EXO, GDF, MTX, TX)" in text
    assert result.exit_code == 0 and "left out" not in run(f"continuous {file} 1234").stderr


def test_prices_with_nothing_to_hold_give_no_rows(ledger, load, write):
    load(LISTED)
    file = write(price_table("05-06 TX 05 20000"))
    assert ask(f"continuous {file}") == [] and "no future that can be held" in run(f"continuous {file}").stderr
    assert "money_price" in ledger.continuous(pl.read_csv(file).clear()).columns


def test_the_whole_market_may_be_required(load, take, write):
    load(LISTED)
    write(price_table("05-06 EXF 05 50; 05-06 TX 05 20000"), "known.csv")
    write(price_table("05-06 QQF 05 9"), "unknown.csv")
    assert run("continuous known.csv --require-whole-market").exit_code == 1
    others = [
        f"{a}{b} {2000 + 26 * i + j} F 2000" for i, a in enumerate("CD") for j, b in enumerate("ABCDEFGHIJKLMNOP")
    ]
    take(tables.underlyings("EX 1234 F 2000", *others, dated="2024年5月6日"))
    exits = [run(f"continuous known.csv {more} --require-whole-market").exit_code for more in ("", "unknown.csv", "EX")]
    assert exits == [0, 1, 2]


def test_every_stock_future_of_a_real_report_has_the_exchanges_figures(ledger, load):
    report = shared("market/daily-futures-2023-01-30.csv")
    ledger.import_files([shared("history/products-2021-07-26.csv")])
    with pytest.warns(UnknownNameWarning, match="other than stock and ETF futures"):
        rows = ledger.continuous(report, roll_days=1)
    lines = csv.reader(report.read_text("cp950").splitlines())
    printed = {(row[1], row[2].strip()): row for row in lines if row[17] == "一般"}
    known = {contract.symbol for contract in ledger.contracts(on="2023-01-30")}
    assert column(rows, "product") == sorted(known & {symbol for symbol, _ in printed}) and len(rows) > 150
    for row in rows:
        ours = row.open, row.high, row.low, row.close, row.volume, row.price, row.open_interest
        cells = printed[row.product, row.month]
        assert ours == tuple(None if cell == "-" else D(cell) for cell in cells[3:7] + cells[9:12])


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("prices.csv missing.csv", 2, "missing.csv: there is no such file"),
        ("prices.csv data/2024", 2, "data/2024: there is no such file"),
        ("prices.csv prices.cvs", 2, "prices.cvs is neither a file nor a known name"),
        ("prices.csv 1235", 1, "1235 is neither a file nor a known name: nothing is loaded for 1235; did you mean"),
        ("1234 prices.csv", 2, "1234 is a name, not a file"),
        ("1234", 2, "1234 is a name, not a file"),
        ("prices.csv 1234 5678", 2, "1234 is a name, not a file"),
        ("prices.csv ''", 2, "a continuous series is of one company's futures"),
        ("prices.csv -o prices.csv", 2, "prices.csv is what is being read"),
    ],
)
def test_a_file_is_not_taken_for_a_name_nor_a_name_for_a_file(market, words, status, message):
    result = run(f"continuous {words}")
    assert (result.exit_code, result.stdout) == (status, "") and result.stderr.startswith(message)


def test_a_last_word_that_is_both_a_file_and_a_name_is_the_name(market, ledger):
    for name in ("1234", "may"):
        Path(name).write_bytes(market.read_bytes())
    assert "1234 is taken as NAME; for the file of that name, write ./1234" in run("continuous may 1234").stderr
    assert [len(ask(f"continuous {words}")) for words in ("may 1234", "may ./1234", "1234", "1234 may")] == [
        4,
        10,
        10,
        10,
    ]
    with pytest.raises(InputError, match="one company's futures"):
        ledger.continuous(market, "")


def test_the_backtest_pages_sums_are_our_profit(ledger):
    """`make backtest` holds zipline to our profit. This holds the page to it, and needs no zipline."""
    folder, page = ROOT / "examples/backtest", (ROOT / "docs/research/backtester.md").read_text("utf-8")
    ledger.import_files([folder / "actions.csv"])
    rows = ledger.continuous(folder / "made-up-reports.csv", roll_days=1)
    profits = {
        "CDF": -1 * 2000 * (2380 - 2360) - 1 * (2000 * (2405 - 2390) + 14_000),
        "CUF": 10 * 2000 * (D("11.4") - D("11.25")) + 10 * (1800 * D("11.8") - 2000 * D("11.45") + 2400),
        "PSF": 2 * (2200 * D("81.2") - 2000 * 91 + 6000)
        + 2 * 2000 * (D("82.5") - D("81.4"))
        + 5 * 2000 * (D("84.6") - D("82.5")),
    }
    money = {(row.product, str(row.date)): row.money_price * row.standard_size for row in rows}
    ours, held = dict.fromkeys(profits, 0), dict.fromkeys(profits, 0)
    for on, product, contracts in list(csv.reader((folder / "positions.csv").read_text().splitlines()))[1:]:
        ours[product] += (int(contracts) - held[product]) * (money[product, "2026-10-13"] - money[product, on])
        held[product] = int(contracts)
    assert ours == profits
    for name, profit in (profits | {"total": sum(profits.values())}).items():
        assert f"{name:8}{profit:12,.0f}{profit:12,.0f}" in page

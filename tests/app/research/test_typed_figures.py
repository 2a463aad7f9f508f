import csv
from decimal import Decimal as D
from pathlib import Path

import pandas as pd
import polars as pl
import pytest
from helpers import MEGA, run, shared
from openpyxl import load_workbook

from contract_lifecycle.research.frames import batches

REPORT = """交易日期,契約,到期月份(週別),收盤價,漲跌價,漲跌%,成交量,結算價,notional
2023/12/07,CL1,202312,-,-,-,0,"1,038.25",mine
2023/12/20,CL2,202312,38.7,▼-0.1,-0.26%,"1,200",0,
2023/12/20,CLF,202312/202401,-0.05,-,-,3,NULL,
"""
NOTIONALS = [2016 * D("1038.25"), 2016 * D("38.7"), None]


@pytest.fixture(autouse=True)
def loaded(ledger, write, monkeypatch):
    monkeypatch.setattr(batches, "BATCH_CELLS", 9)
    ledger.import_files([MEGA])
    write(REPORT, "report.csv")


def test_parquet_is_typed_only_when_asked():
    run("enrich report.csv -o plain.parquet")
    run("enrich report.csv -o typed.parquet --typed")
    plain, typed = pl.read_parquet("plain.parquet"), pl.read_parquet("typed.parquet")
    assert plain["成交量"].to_list() == ["0", "1,200", "3"] and "notional_original" not in plain.columns
    assert typed.select("收盤價", "漲跌價", "漲跌%", "成交量").row(1) == (D("38.7"), D("-0.1"), D("-0.26"), 1200)
    assert typed["成交量"].dtype == pl.Int64 and typed["結算價"].to_list() == [D("1038.25"), 0, None]
    assert (typed["notional"].to_list(), typed["notional_original"][0]) == (NOTIONALS, "mine")


def test_csv_and_a_workbook():
    run("enrich report.csv -o out.csv --typed")
    run("enrich report.csv -o out.xlsx --typed")
    rows = list(csv.DictReader(Path("out.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["收盤價"], row["notional"]) for row in rows] == [("", "2093112"), ("38.7", "78019.2"), ("-0.05", "")]
    header, *cells = load_workbook("out.xlsx").worksheets[0].values
    assert [cells[1][header.index(name)] for name in ("成交量", "notional")] == [1200, 78019.2]


@pytest.mark.parametrize("kind", [pl.DataFrame, pd.DataFrame])
def test_a_frame_keeps_every_digit(ledger, kind):
    trades = kind({"date": ["2023-12-07"], "symbol": ["CL1"], "month": ["202312"], "price": [999999.12345678]})
    assert ledger.enrich(trades, typed=True)["notional"][0] == 2016 * D("999999.12345678")


@pytest.mark.parametrize(("cell", "fault"), [("1.5", "whole number"), ("many", "not a finite"), ("1e15", "too large")])
def test_a_bad_figure_is_named(write, cell, fault):
    result = run(f"enrich {write(REPORT.replace(',3,', f',{cell},'), 'bad.csv')} -o out.csv --typed")
    assert result.exit_code == 2 and "bad.csv:4: `成交量`" in result.stderr and fault in result.stderr


@pytest.mark.parametrize(
    ("name", "texts"),
    [
        ("daily-futures-2023-01-30.csv", "交易日期 契約 到期月份(週別) 是否因訊息面暫停交易 交易時段"),
        ("daily-options-2023-01-30.csv", "交易日期 契約 到期月份(週別) 買賣權 是否因訊息面暫停交易 交易時段"),
        ("daily-futures-2026-07-31.json", "Date Contract ContractMonth(Week) TradingHalt TradingSession"),
        ("ticks-2024-12-26.zip", "成交日期 商品代號 到期月份(週別) 成交時間 開盤集合競價"),
    ],
)
def test_every_figure_of_the_real_files_is_typed(ledger, monkeypatch, name, texts):
    monkeypatch.setattr(batches, "BATCH_CELLS", 500_000)
    ledger.enrich_file(shared(f"market/{name}"), "out.parquet", typed=True)
    schema = pl.read_parquet_schema("out.parquet")
    own = list(schema)[: list(schema).index("series_id")]
    assert [column for column in own if schema[column] == pl.String] == texts.split()

import csv
import os
import time
from collections import Counter
from datetime import UTC, datetime, timedelta
from decimal import Decimal as D
from pathlib import Path
from string import ascii_uppercase

import pandas as pd
import polars as pl
import pytest
import tables
from helpers import ask, day, event_csv, run, shared
from histories import DAYS, histories, store_of
from hypothesis import given

from contract_lifecycle import InputError, Ledger
from contract_lifecycle.research.enrich.known_values import BLANK, UNREADABLE, KnownValues, numbered
from contract_lifecycle.research.enrich.span_index import NEVER, SpanIndex
from contract_lifecycle.research.frames import batches

TERMS = ("series_id", "underlying", "shares", "cash", "multiplier", "status")


@pytest.fixture
def cd(load):
    """Load TSMC's contracts with a dividend whose ex-date, 2023-06-05, is a Monday."""
    load("2023-06-01 2330 list symbol=CDF shares=2000\n2023-06-01 2330 list symbol=CDO shares=2000")
    load("2023-06-05 2330 dividend cash=3 stock=0.03699835")


def read(path):
    return list(csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()))


@given(histories)
def test_enrich_find_and_contracts_agree(history):
    with store_of(history) as (ledger, _):
        live = {(on, c.symbol, c.month): c for on in DAYS[::2] for c in ledger.contracts(on=on)}
        rows = sorted({(on, symbol, month) for on in DAYS[::2] for _, symbol, month in live})
        enriched = ledger.enrich(pl.DataFrame(rows, ["date", "symbol", "month"], orient="row"))
        for (on, symbol, month), terms in zip(rows, enriched.select(TERMS).rows(), strict=True):
            contract = live.get((on, symbol, month))
            assert ledger.find(symbol, month, on) == contract
            assert terms == tuple(contract and getattr(contract, name) for name in TERMS)


def test_a_halt_with_no_end_holds_on_every_later_day_and_takes_no_room_for_them(ledger, load):
    load("2023-06-01 2330 list symbol=CDF shares=2000\n2023-06-05 2330 news_halt")
    load("2023-06-01 2886 list symbol=CLF shares=2000")
    days = [day(text) for text in ("2023-05-31", "2023-06-02", "2023-06-21", "2023-06-26", "2098-12-31")]
    trades = pl.DataFrame({"date": days * 2, "symbol": ["CDF"] * 5 + ["CLF"] * 5, "month": "202306"})
    # June's last trading day was the 21st. The halt postpones CDF's (rule 26).
    halted, usual = [None, "trading", "halted", "halted", "halted"], [None, "trading", "trading", None, None]
    assert ledger.enrich(trades)["status"].to_list() == halted + usual

    spans = pl.DataFrame({"symbol": 0, "month": [0, 0, 1], "first": [10, 15, 12], "last": [14, NEVER, 20]})
    index = SpanIndex(spans, 1, 2)
    assert len(index._span_at) < 30
    months, days = pl.Series([0, 0, 0, 1, 1, 1]), pl.Series([14, 15, 40_000, 20, 21, 40_000])
    assert index.find(months * 0, months, days).to_list() == [0, 1, 1, 2, None, None]


def test_a_file_keeps_its_rows_and_order_and_counts_the_unmatched(cd, write, monkeypatch):
    monkeypatch.setattr(batches, "BATCH_CELLS", 10)  # two rows a batch
    rows = [
        "112/06/05,cd1 ,202307,=1+1,-5",
        "2023-06-02,CD1,202307,,",
        "2023-06-05,CDF,202307/202309,,",
        "2023-06-05,TX,202307,,",
        ",CDF,202307,,",
        "2023-06-05,CDA,2023-07,台積電,",
    ]
    write("Date,Symbol,Month,note,cash\n" + "\n".join(rows), "in.csv", "cp950")
    counts = ask("enrich in.csv -o out.csv")
    assert counts == {
        "rows": 6,
        "matched": 2,
        "unmatched": {"not live": 1, "spread": 1, "unknown symbol": 1, "blank": 1},
        "unknown_terms": 0,
        "incomplete": 2,
        "disputed": 0,
        "unreadable_strikes": 0,
    }
    out = read("out.csv")
    assert [row["unmatched"] for row in out] == ["", "not live", "spread", "unknown symbol", "blank", ""]
    assert [out[0][name] for name in ("shares", "share_factor", "cumulative_cash", "note", "cash_original")] == [
        "2073.9967",
        "1.03699835",
        "6000",
        "'=1+1",
        "-5",
    ]
    assert (out[1]["series_id"], out[5]["cash"], out[5]["cumulative_cash"], out[5]["note"]) == (
        "",
        "6000",
        "6000",
        "台積電",
    )
    assert Path("out.csv").read_bytes().startswith(b"\xef\xbb\xbf")


def test_parquet_keeps_types_and_exact_amounts(cd, monkeypatch):
    monkeypatch.setattr(batches, "BATCH_CELLS", 4)
    trades = pl.DataFrame(
        {"date": [day("2023-06-02"), day("2023-06-05")], "symbol": "CD1", "month": 202307, "price": 1.5}
    )
    trades.write_parquet("in.parquet")
    ask("enrich in.parquet -o out.parquet")
    out = pl.read_parquet("out.parquet")
    assert out.select(trades.columns).equals(trades)
    assert out["shares"].to_list() == [None, D("2073.9967")]
    trades.clear().write_parquet("in.parquet")
    assert ask("enrich in.parquet -o out.csv")["rows"] == 0 and read("out.csv") == []


@pytest.mark.parametrize(
    "dates",
    [
        [day("2023-06-02"), day("2023-06-05")],
        pd.to_datetime(["2023-06-02", "2023-06-05"]),
        [20230602, 20230605],
        ["2023-06-02 13:45:00", "2023-06-02 17:25:00"],
        ["2023/6/2", day("2023-06-05")],
        [datetime(2023, 6, 2, 5, tzinfo=UTC), datetime(2023, 6, 2, 20, tzinfo=UTC)],
    ],
    ids=["dates", "timestamps", "integers", "text with times", "mixed", "UTC"],
)
def test_a_pandas_frame_keeps_its_index_and_columns(ledger, cd, dates):
    trades = pd.DataFrame(
        {"date": dates, "symbol": pd.Categorical(["CD1"] * 2), "month": 202307.0, 7: [{}, []]}, index=[5, 5]
    )
    out = ledger.enrich(trades)
    pd.testing.assert_frame_equal(out[trades.columns], trades)
    assert pd.isna(out["shares"].iloc[0]) and out["shares"].iloc[1] == D("2073.9967")


def test_a_night_tick_takes_the_next_trading_days_terms(cd, write):
    times = ["20230602 134500", "20230602 172500", "20230603 045959", "20230605 10", "20230605 084500"]
    write(tables.ticks(*(f"{when[:8]} CDF 202307 {when[9:]}" for when in times)), "ticks.csv")
    ask("enrich ticks.csv -o out.csv")
    assert [(row["trading_day"], row["series_id"][-4:]) for row in read("out.csv")] == [
        ("2023-06-02", "0601"),
        *[("2023-06-05", "0605")] * 4,
    ]


def test_the_opening_reference_price(ledger, load):
    load("2023-06-01 2412 list symbol=DLF shares=2000\n2023-06-05 2412 halt")
    load("2023-06-08 2412 capital_reduction ratio=0.9 cash=1")
    load("2023-06-12 2412 dividend cash=2\n2023-06-13 2412 rights_issue")
    rows = [
        ("06-08", "DL1", "99"),
        ("06-08", "DLF", "99"),
        ("06-02", "DLF", "91"),
        ("06-09", "DL1", "50"),
        ("06-12", "DL1", "49"),
        ("06-13", "DL2", "48"),
    ]
    report = pl.DataFrame(
        [(f"2023-{on}", symbol, "202307", price) for on, symbol, price in rows],
        ["date", "symbol", "month", "settlement"],
        orient="row",
    )
    assert ledger.enrich(report)["reference_price"].to_list() == [(91 - 1) / D("0.9"), None, None, None, 50 - 2, None]
    given = report.rename({"settlement": "previous_settlement"})
    assert ledger.enrich(given)["reference_price"][0] == D("108.8889")  # 98 ÷ 0.9


def test_a_view_enriches_as_it_knew_and_any_day_is_answered(ledger, cd):
    trades = pl.DataFrame(
        {"date": ["2023-06-05", "2040-01-03"], "symbol": ["CD1", "CDF"], "month": ["202307", "204001"]}
    )
    assert ledger.enrich(trades.lazy()).collect()["unmatched"].to_list() == [None, None]
    assert ledger.as_known(2).enrich(trades)["unmatched"].to_list() == ["unknown symbol", None]
    assert ledger.as_known(0).enrich(trades)["series_id"].to_list() == [None, None]
    assert ledger.enrich(trades.clear()).is_empty()


def test_bad_rows_are_named_and_the_output_is_left_alone(ledger, cd, write):
    write("date,symbol,month\n2023-06-05,CDF,202307\n06/05/2023,CDF,202307\n2023-06-05,CDF,202307,x\n", "in.csv")
    write("earlier", "out.csv")
    before = sorted(os.listdir())
    result = run("enrich in.csv -o out.csv")
    assert (result.exit_code, Path("out.csv").read_text(), sorted(os.listdir())) == (2, "earlier", before)
    assert (
        "in.csv:3: `date` '06/05/2023' is ambiguous" in result.stderr
        and "in.csv:4: 'x' is under no column" in result.stderr
    )
    with pytest.raises(InputError, match="there is no column `month`"):
        ledger.enrich(pl.DataFrame({"date": [], "symbol": []}))


@pytest.mark.parametrize(
    "name", ["ticks-2024-12-26.zip", "daily-options-2023-01-30.csv", "daily-futures-2026-07-31.json"]
)
def test_the_real_files_enrich(ledger, name):
    file = shared(f"market/{name}")
    ledger.import_files([shared("market/underlyings-2025-12-18.ods"), file])
    result = ledger.enrich_file(file, "out.parquet")
    assert set(result.unmatched) <= {"spread", "unknown symbol"}
    if name.endswith(".zip"):
        out = pl.read_parquet("out.parquet")
        tsmc = out.filter(pl.col("商品代號").str.strip_chars() == "CDF", pl.col("unmatched").is_null())
        assert result.rows == len(out) == 212_696
        assert set(Counter(tsmc["成交日期"])) == {"20241225", "20241226"}
        assert set(tsmc.select("trading_day", "underlying", "shares").rows()) == {(day("2024-12-26"), "2330", 2000)}


def test_find_sees_its_own_writes_at_once_and_anothers_on_refresh_or_within_a_second(ledger, load, write, cd):
    def shares(number):
        found = ledger.find(f"CD{number}", "202307", day("2023-06-30"))
        return found and found.shares

    def split(number):
        return f"{day('2023-06-05') + timedelta(number)} 2330 split ratio=2"

    assert [shares(number) for number in (2, 3, 4)] == [None] * 3
    load(split(1))
    assert shares(2) == 2 * D("2073.9967")
    with Ledger() as other:
        for number, catch_up in [(3, ledger.refresh), (4, lambda: time.sleep(1))]:
            assert shares(number) is None
            other.import_files([write(event_csv(split(number)))])
            catch_up()
            assert shares(number) == 2 ** (number - 1) * D("2073.9967")


def test_a_query_as_known_folds_only_the_family_that_it_asks_about(load, cd):
    load("2023-06-01 2311 list symbol=CTF shares=2000\n2023-06-01 1605 list symbol=CSF shares=2000")
    folded = []
    with Ledger(progress=lambda label, done, total: folded.append(total)) as ledger:
        assert len(ledger.as_known(4).contracts("2311", "2023-06-05")) == 5
    assert folded == [1]


def test_too_many_rows_for_a_sheet_are_refused_before_any_is_enriched(load, write, monkeypatch):
    load("2024-05-02 1234 list symbol=EXF shares=2000")
    monkeypatch.setattr("contract_lifecycle.output.files.workbook.MOST_ROWS", 3)
    full = "date,symbol,month\n" + "2024-05-06,EXF,202406\n" * 3
    assert run(f"enrich {write(full)} -o full.xlsx").exit_code == 0
    monkeypatch.delattr("contract_lifecycle.research.enrich.join.Joiner.terms")
    result = run(f"enrich {write(full + '2024-05-06,EXF,202406')} -o over.xlsx")
    assert result.exit_code == 2 and "more than a sheet can hold" in result.stderr and not Path("over.xlsx").exists()


def test_every_value_is_found_though_many_share_a_slot_of_the_hash_table():
    symbols = pl.Series([f"{a}{b}{c}" for a in ascii_uppercase for b in ascii_uppercase for c in "FO12"])
    (found,) = numbered((pl.concat([symbols, pl.Series(["ZZ9", None])]), KnownValues(symbols, str.upper)))
    assert symbols.sort().gather(found[:-2]).equals(symbols) and found[-2:].to_list() == [UNREADABLE, BLANK]

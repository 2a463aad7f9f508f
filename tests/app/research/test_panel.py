"""The panel's rows, files, warnings and limits. Its agreement with `contracts` on any history is tested apart."""

import csv
import json
from datetime import date
from decimal import Decimal
from pathlib import Path

import panels
import polars as pl
import pytest
import tables
from helpers import MEGA, ask, day, english_in, run
from openpyxl import load_workbook

from contract_lifecycle import InputError, UnknownNameWarning, to_frame
from contract_lifecycle.output.files import workbook

LISTED = "2024-04-01 1234 list symbol=EXF shares=2000 name=範例"
MAY = "--from 2024-05-03 --to 2024-05-06"  # a Friday to a Monday
# 5 months on Friday, and on Monday 5 of EX1 with 2,000 × 1.05 shares beside 5 new ones
WITH_A_DIVIDEND = f"{LISTED}\n2024-05-06 1234 dividend stock=0.05"


def days_of(frame):
    return [str(when) for when in frame["date"].unique(maintain_order=True)]


def test_a_row_for_each_trading_day_and_live_series_with_the_types_of_contracts(ledger, load):
    load(WITH_A_DIVIDEND)
    frame = ledger.panel(None, "2024-05-03", "2024-05-06")
    assert frame.group_by("date", "symbol", "shares", maintain_order=True).len().rows() == [
        (date(2024, 5, 3), "EXF", 2000, 5),
        (date(2024, 5, 6), "EXF", 2000, 5),
        (date(2024, 5, 6), "EX1", 2100, 5),
    ]
    types = to_frame(ledger.contracts(on="2024-05-06")).drop("rights", "also").schema
    assert dict(frame.schema) == {"date": pl.Date, **types}
    assert (frame.columns[0], frame.columns[-1]) == ("date", "whole_market")
    in_pandas = ledger.panel(None, "2024-05-03", "2024-05-06", backend="pandas")
    assert pl.from_pandas(in_pandas).equals(frame) and str(in_pandas["shares"].dtype).startswith("decimal128")


def test_a_saturday_that_traded_has_rows_and_a_closed_weekday_has_none(ledger, load):
    load("2018-12-03 1234 list symbol=EXF shares=2000\n2018-12-25 - market_closed")
    # TAIFEX traded on Saturday 2018-12-22, to make up for New Year's Eve.
    assert days_of(ledger.panel("1234", "2018-12-21", "2018-12-26")) == [f"2018-12-{n}" for n in (21, 22, 24, 26)]
    before_the_closure = ledger.as_known(announced_by="2018-12-24")
    assert days_of(before_the_closure.panel("1234", "2018-12-25", "2018-12-25")) == ["2018-12-25"]


def test_the_period_defaults_to_the_first_known_day_through_today_and_may_pass_the_horizon(ledger, load):
    load(LISTED)
    assert days_of(ledger.panel(end="2024-04-02")) == ["2024-04-01", "2024-04-02"]
    assert "2024-04-01" in run("panel 1234 --to 2024-03-01").stderr  # It says when the first contract was listed.
    assert abs(ledger.panel()["date"].max() - date.today()).days < 12  # the Lunar New Year is the longest closure
    far = ledger.panel("EX", "2039-03-01", "2039-03-01")
    assert far["month"].to_list() == ["203903", "203904", "203906", "203909", "203912"] and far["provisional"].all()


def test_a_panel_of_many_blocks_keeps_the_most_decimal_places_that_any_needs(ledger, load, monkeypatch):
    monkeypatch.setattr("contract_lifecycle.queries.panel._DAYS_IN_A_BLOCK", 1)
    load(f"{LISTED}\n2024-05-06 1234 observed symbol=EX1 months=202405 shares=2100.123456")
    frame = ledger.panel(None, "2024-05-03", "2024-05-06")
    assert frame.filter(symbol="EX1")["shares"].item() == Decimal("2100.123456")
    assert run(f"panel {MAY} -o panel.parquet").exit_code == 0 and pl.read_parquet("panel.parquet").equals(frame)


@pytest.mark.parametrize("flag", ["", "--as-announced"])
def test_every_format_has_the_same_rows_as_contracts(ledger, load, flag):
    load(WITH_A_DIVIDEND.replace("範例", "'=1+2,\"範例\"'"))
    rows = ask(f"panel {MAY} {flag}")
    assert rows == [
        {"date": when} | {field: contract[field] for field in panels.FIELDS}
        for when in ("2024-05-03", "2024-05-06")
        for contract in ask(f"contracts --on {when} {flag and '--announced-by ' + when}")
    ]
    for suffix in ("json", "csv", "parquet", "xlsx"):
        assert run(f"panel {MAY} {flag} -o panel.{suffix}").exit_code == 0
    assert json.loads(Path("panel.json").read_text("utf-8")) == rows
    frame = ledger.panel(None, "2024-05-03", "2024-05-06", as_announced=bool(flag))
    assert pl.read_parquet("panel.parquet").equals(frame)
    text = Path("panel.csv").read_text("utf-8")
    assert text.startswith("\ufeffdate,") and text == run(f"panel {MAY} {flag} --csv").stdout
    written = list(csv.DictReader(text[1:].splitlines()))
    of_monday = list(csv.DictReader(run("contracts --on 2024-05-06 --csv").stdout[1:].splitlines()))
    assert written[5:] == [{"date": "2024-05-06"} | {field: row[field] for field in panels.FIELDS} for row in of_monday]
    assert written[0]["name"] == '\'=1+2,"範例"'
    header, *cells = load_workbook("panel.xlsx").worksheets[0].values
    assert [row[header.index("shares")] for row in cells] == [2000] * 10 + [2100] * 5
    assert len(run(f"panel {MAY} {flag}").stdout.splitlines()) == 1 + 15


@pytest.mark.parametrize("flag", ["", "--as-announced"])
def test_it_warns_of_incomplete_rows_and_of_days_whose_market_is_unknown(load, take, flag):
    load(f"{WITH_A_DIVIDEND}\n2024-04-01 - complete until=2024-05-05")
    take(tables.underlyings("EX 1234 F 2000", dated="2024/05/03"))
    result = run(f"panel {MAY} {flag} --json")
    assert [row["whole_market"] for row in json.loads(result.stdout)] == [True] * 5 + [False] * 10
    assert result.exit_code == 0 and "10 of 15 rows are incomplete" in result.stderr
    assert "no source gives the whole market on 2024-05-06, so this answer looked at only 1 underlying" in result.stderr
    for required in ("--require-complete", "--require-whole-market"):
        assert run(f"panel --from 2024-05-03 --to 2024-05-05 {flag} {required}").exit_code == 0
        assert run(f"panel {MAY} {flag} {required} -o kept.csv").exit_code == 1 and Path("kept.csv").exists()
    assert {row["whole_market"] for row in ask(f"panel 範例 {MAY} {flag}")} == {None}
    assert run(f"panel 1234 {MAY} {flag} --require-whole-market").exit_code == 2
    assert english_in(run(f"panel {MAY} {flag} --lang zh").output) == []


@pytest.mark.parametrize(
    "period, why",
    [
        ("--from 2024-05-04 --to 2024-05-05", "the market is closed from 2024-05-04 to 2024-05-05"),
        ("--from 2024-03-01 --to 2024-03-05", "2024-04-01"),
        ("--from 1995-01-01 --to 1996-01-01", "2024-04-01"),
    ],
)
def test_an_empty_answer_keeps_its_columns_and_says_why(ledger, load, period, why):
    load(LISTED)
    schema, (_, start, _, end) = ledger.panel(None, "2024-05-03", "2024-05-03").schema, period.split()
    for as_announced in (False, True):
        assert ledger.panel("1234", start, end, as_announced=as_announced).schema == schema
    assert list(ledger.panel(None, start, end, backend="pandas").columns) == schema.names()
    result = run(f"panel 1234 {period} --csv")
    assert (result.exit_code, result.stdout.strip().split(",")) == (0, schema.names()) and why in result.stderr
    assert ask(f"panel {period} --as-announced") == []
    assert run(f"panel {period} -o empty.parquet").exit_code == 0 and pl.read_parquet("empty.parquet").schema == schema


def test_an_unknown_name_is_treated_as_contracts_treats_it(ledger, load):
    load(LISTED)
    assert run(f"panel 9999 {MAY} -o panel.csv").exit_code == 1 and not Path("panel.csv").exists()
    with pytest.warns(UnknownNameWarning):
        assert ledger.panel("9999", "2024-05-03", "2024-05-06").is_empty()


def test_too_many_years_or_rows_are_refused_and_nothing_is_written(ledger, load, monkeypatch):
    load(WITH_A_DIVIDEND)
    with pytest.raises(InputError, match="at most 30 calendar years"):
        ledger.panel(None, "1990-01-01", "2040-01-01")  # 2010 to 2040 are 31
    with pytest.raises(InputError, match="swap the dates"):
        ledger.panel(None, "2024-05-06", "2024-05-03")
    monkeypatch.setattr(workbook, "MOST_ROWS", 14)
    for flag in ("", "--as-announced"):
        result = run(f"panel {MAY} {flag} -o panel.xlsx")
        assert result.exit_code == 2 and "more than a sheet can hold" in result.stderr
    assert not Path("panel.xlsx").exists()


def test_a_view_of_the_past_gives_its_own_panel(ledger):
    ledger.import_files([MEGA])
    start, end = day("2023-12-06"), day("2023-12-11")
    for view in (ledger.as_known(3), ledger.as_known(announced_by="2023-12-07")):
        assert panels.compare(view, start, end) and panels.compare(view, start, end, as_announced=True)
        assert "CL2" not in view.panel(None, start, end, as_announced=True)["symbol"]
    assert "CL2" in ledger.panel(None, start, end)["symbol"]

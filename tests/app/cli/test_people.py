"""What people read: a terminal of 80 columns, and files, in both languages."""

import csv
import json
import shutil
import unicodedata
from datetime import datetime
from decimal import Decimal as D
from pathlib import Path

import polars as pl
import pytest
import tables
from helpers import MEGA, ROOT, ask, day, english_in, event_csv, on_screen, run
from openpyxl import load_workbook

from contract_lifecycle import Ledger
from contract_lifecycle.cli import lifecycle

HOSTILE = ["=1+1", "<r>&</r>", "http://example.com", "_x000A_", "0012"]
QUERIES = [
    "contracts --on 2023-12-09",
    "adjustments",
    "tradability 00679B --from 2023-12-08",
    "succession",
    "explain CL2L3 --on 2023-12-08",
    "follow CLFL3 --from 2023-08-09 --to 2023-12-08",
    "settle CL2L3 --price 38",
    "events 00679B",
    "continuous report.csv 2886",
    "coverage",
    "check --detail",
    "diff --from 2023-12-07 --to 2023-12-08",
    "underlyings",
    "upcoming --on 2023-12-07",
    "upcoming --on 2023-12-07 --book book.csv",
    "upcoming --on 2023-12-07 --book book.csv --totals",
    "positions book.csv --from 2023-12-07 --on 2023-12-21 --limit 1",
    "positions book.csv --from 2023-12-07 --on 2023-12-21 --totals",
    "reconcile report.csv",
    "verify",
]


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("people")
    events = """
        2023-06-01 00679B list symbol=RIF shares=10000 name=元大美債20年期以上指數股票型基金
        2023-06-01 00679B list symbol=RIO shares=10000
        2023-12-08 00679B dividend cash=123.456 stock=0.12345678
        2023-12-11 00679B halt"""
    (folder / "events.csv").write_text(event_csv(events), "utf-8")
    (folder / "report.csv").write_text(tables.report("2023/12/08", CL3="202312", CLF="202312"), "utf-8")
    symbols = ["RIO12345X3", "RIFL3", "CL1L3", "TXFL3", "VEFL3"]
    rows = (
        f"F002000-1234567-臺北總公司,{text},{symbol},-123456" for text, symbol in zip(HOSTILE, symbols, strict=True)
    )
    (folder / "book.csv").write_text("\n".join(["帳號,=備註,商品代號,口數", *rows]), "utf-8")
    with Ledger(folder / "lifecycle.db") as ledger:
        ledger.import_files([MEGA, folder / "events.csv"])
    return folder


@pytest.fixture(autouse=True)
def copied(made, own_folder):
    shutil.copytree(made, ".", dirs_exist_ok=True)


def columns(line):
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in line)


@pytest.mark.parametrize("language", ["en", "zh"])
def test_every_command_fits_a_terminal_and_speaks_one_language(language):
    others = [
        "check",
        "import events.csv --dry-run",
        "rebuild",
        "--help",
        "contracts --no",
        "follow",
        "contracts --on x",
        "absent",
    ]
    for command in (*QUERIES, *others, *(f"{name} --help" for name in lifecycle.commands)):
        seen = "".join(on_screen(f"{command} --lang {language}"))
        too_wide = [
            line for line in seen.splitlines() if columns(line) > 80 and "/" not in line
        ]  # a path is never wrapped
        assert seen and too_wide == [], command
        assert language == "en" or english_in(seen) == [], command


def test_a_terminal_has_the_company_the_cause_and_figures_aligned_to_the_right():
    header, labels, heading, *rows = on_screen("adjustments CL --to 2023-08-10")[0].splitlines()
    assert heading.startswith("2023-08-10  2886 兆豐金  cash dividend of 1.24 a share")
    assert rows[-2].index("2,480") + len("2,480") == labels.index("adjustment") + len("adjustment")
    assert header.strip() == "equity"


def test_a_narrow_terminal_loses_no_figure_and_wide_has_every_field():
    narrow = on_screen("positions book.csv --from 2023-12-07 --on 2023-12-08", 50)[0]
    assert max(map(columns, narrow.splitlines())) <= 50
    assert "-123,456" in narrow and f"{-123456 * 1_234_560:,}" in narrow  # 10,000 × 123.456 a contract
    header = on_screen("adjustments CL --wide")[0].splitlines()[0].split()
    assert set(header) == {*ask("adjustments CL")[0], "name"} - {"also", "whole_market"}  # they are blank here


@pytest.mark.parametrize("query", QUERIES)
def test_every_query_writes_every_kind_of_file(query):
    exits = {run(f"{query} -o out.{suffix} --lang zh").exit_code for suffix in ("json", "csv", "parquet", "xlsx")}
    as_json, as_csv = run(f"{query} --json"), run(f"{query} --csv")
    assert exits == {as_json.exit_code} and Path("out.json").read_bytes() == as_json.stdout_bytes
    assert Path("out.csv").read_bytes() == as_csv.stdout_bytes
    count = len([*csv.reader(as_csv.stdout.splitlines())]) - 1
    assert pl.read_parquet("out.parquet").height == load_workbook("out.xlsx").worksheets[0].max_row - 1 == count > 0


def test_a_workbook_is_typed_frozen_and_fitted_and_says_what_was_asked():
    assert (
        run("contracts 00679b --on 112/12/08 --known-at 9 --db lifecycle.db --require-complete -o out.xlsx").exit_code
        == 1
    )
    sheet, about = load_workbook("out.xlsx").worksheets
    header, *rows = sheet.iter_rows()
    row = next(dict(zip((c.value for c in header), row, strict=True)) for row in rows if row[3].value == "RI1")
    assert [row[name].value for name in ("underlying", "month", "last_trading_day")] == [
        "00679B",
        "202312",
        datetime(2023, 12, 20),
    ]
    assert (D(str(row["shares"].value)), row["shares"].number_format) == (10000 * D("1.12345678"), "#,##0.0000")
    assert sheet.freeze_panes == "A2" and sheet.column_dimensions[row["name"].column_letter].width > columns(
        row["name"].value
    )
    said = dict(about.values)
    assert said["Question"] == "lifecycle contracts 00679b --on 2023-12-08 --require-complete --known-at 9"
    assert (said["Log position"], said["Complete"]) == (9, "no") and "no source covers 00679B" in said["Note"]


def test_users_text_stays_text_and_an_unknown_figure_is_not_blank():
    run("positions book.csv --from 2023-12-07 --on 2023-12-08 -o out.xlsx")
    by_header = {cells[0].value: cells for cells in load_workbook("out.xlsx").active.iter_cols()}
    assert [(c.data_type, c.hyperlink) for c in by_header["=備註"]] == [("s", None)] * 6
    assert [c.value for c in by_header["=備註"][1:]] == HOSTILE
    assert [c.value for c in by_header["equity_adjustment"][-2:]] == [None, "unknown"]


def test_parquet_keeps_its_types_even_with_no_rows():
    run("contracts CL2 --on 2023-12-08 -o one.parquet")
    run("contracts CL2 --on 2023-12-07 -o none.parquet")
    one = pl.read_parquet("one.parquet")
    assert one.schema == pl.read_parquet("none.parquet").schema
    rights = {"quantity": D("41.9877"), "subscription_price": None, "price_date": day("2023-12-20"), "value": None}
    assert one.select("shares", "last_trading_day", "rights").row(0) == (D(2016), day("2023-12-20"), [rights])


def test_enrich_writes_a_workbook_and_json():
    for suffix in ("xlsx", "json"):
        assert run(f"enrich {ROOT / 'examples/book.csv'} -o out.{suffix}").exit_code == 0
    header, first, *_ = load_workbook("out.xlsx").active.values
    assert (first[0], first[header.index("shares")]) == ("desk-1", 2000)
    assert [row["shares"] for row in json.loads(Path("out.json").read_text())] == ["2000"] * 3


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("contracts -o out.txt", "must end in .csv, .json, .xlsx or .parquet"),
        ("contracts -o out.csv --json", "leave out --json"),
        ("contracts 9999 -o out.csv", "nothing is loaded"),
        ("contracts -o absent/out.xlsx", "cannot write absent/out.xlsx"),
        ("upcoming --book book.csv -o ./book.csv", "will not be overwritten"),
    ],
)
def test_a_refused_file_leaves_nothing_changed(command, cause):
    def files():
        return {file: file.read_bytes() for file in Path().rglob("*") if file.is_file() and ".tables" not in file.name}

    before, result = files(), run(command)
    assert result.exit_code > 0 and cause in result.stderr and files() == before

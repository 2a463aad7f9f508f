"""Rows that are themselves a book have the user's own columns after their fields, in every format."""

import json
from decimal import Decimal
from pathlib import Path

import openpyxl
import pyarrow.parquet as pq
import pytest
from helpers import MEGA, ask, run
from made_rows import FlatRow, show

from contract_lifecycle.language.catalogue import using_language
from contract_lifecycle.output.files.arrow import typed_table

FIELDS = ["account", "date", "symbol", "month", "quantity", "strike", "right"]
ROWS = [
    FlatRow("0001001", extra={"branch": "007", "status": "halted"}),
    FlatRow("B", symbol="CLO", quantity=-2, strike=Decimal("37.5"), right="call", extra={"100%s": "x", "branch": "9"}),
]
OWN_CELLS = [{"branch": "007", "status": "halted", "100%s": ""}, {"branch": "9", "status": "", "100%s": "x"}]
UNSAFE = [FlatRow("A", extra={"=1+1": "@cell", "a\x1b[2J\x9b\nb": "\x1b[2J"})]


def sheet_rows():
    return list(openpyxl.load_workbook("out.xlsx").worksheets[0].values)


def test_csv(capsys):
    show(ROWS, FlatRow, "csv")
    assert capsys.readouterr().out.splitlines() == [
        "account,date,symbol,month,quantity,strike,right,branch,status,100%s",
        "0001001,2023-12-08,CLF,202312,1,,,007,halted,",
        "B,2023-12-08,CLO,202312,-2,37.5,call,9,,x",
    ]


@pytest.mark.parametrize("file", ["out.json", "out.parquet"])
def test_json_and_parquet(file):
    show(ROWS, FlatRow, file)
    rows = json.loads(Path(file).read_bytes()) if file == "out.json" else pq.read_table(file).to_pylist()
    assert [list(row)[:7] for row in rows] == [FIELDS] * 2
    assert [list(row.items())[7:] for row in rows] == [list(cells.items()) for cells in OWN_CELLS]


@pytest.mark.parametrize(("way", "piped"), [("text", ""), ("text", " ".join(FIELDS)), ("wide", "")])
def test_a_table_does_not_translate_the_users_words(way, piped, capsys):
    with using_language("zh"):
        show(ROWS, FlatRow, way, piped=piped)
    header, first, second = (line.split() for line in capsys.readouterr().out.splitlines())
    assert header[6:] == ["買賣權", "branch", "status", "100%s"]
    assert (first[-2:], second[-3:]) == (["007", "halted"], ["買權", "9", "x"])


def test_a_workbook_keeps_the_users_cells_as_text():
    show(ROWS, FlatRow, "out.xlsx")
    header, first, second = sheet_rows()
    assert header == (*FIELDS, "branch", "status", "100%s")
    assert (first[0], first[7:], second[4:]) == ("0001001", ("007", "halted", None), (-2, 37.5, "call", "9", None, "x"))


def test_no_rows_still_have_the_fields():
    for file in ("out.csv", "out.xlsx", "out.parquet"):
        show([], FlatRow, file)
    assert Path("out.csv").read_text("utf-8") == ",".join(FIELDS) + "\n"
    assert sheet_rows() == [tuple(FIELDS)] and pq.read_table("out.parquet").column_names == FIELDS


@pytest.mark.parametrize("way", ["text", "wide", "csv", "json"])
def test_a_header_sends_nothing_to_a_terminal(way, capsys):
    show(UNSAFE, FlatRow, way)
    text = capsys.readouterr().out
    assert text.count("[2J") == 2 and "\x1b" not in text and "\x9b" not in text
    assert way not in ("text", "wide") or text.count("\n") == 2


def test_a_header_is_no_formula(capsys):
    show(UNSAFE, FlatRow, "csv")
    assert ",'=1+1," in (text := capsys.readouterr().out) and ",'@cell," in text
    show(UNSAFE, FlatRow, "out.xlsx")
    header = openpyxl.load_workbook("out.xlsx").worksheets[0]["H1"]
    assert (header.value, header.data_type) == ("=1+1", "s")


def test_a_frame_keeps_one_column():
    assert typed_table(ROWS, FlatRow)["extra"].to_pylist() == [json.dumps(row.extra) for row in ROWS]


@pytest.mark.parametrize(("file", "language"), [("out.csv", "en"), ("out.xlsx", "en"), ("out.xlsx", "zh")])
def test_the_file_reads_back_as_a_book(file, language):
    run(f"import {MEGA}")
    with using_language(language):
        show(ROWS, FlatRow, file)
    read = ask(f"positions {file} --on 2023-12-08")
    assert [[row[name] for name in FIELDS] for row in read] == [
        ["0001001", "2023-12-08", "CLF", "202312", 1, None, None],
        ["B", "2023-12-08", "CLO", "202312", -2, "37.5", "call"],
    ]
    assert [row["extra"]["branch"] for row in read] == ["007", "9"]

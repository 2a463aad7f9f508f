"""Answers are written a batch of rows at a time, and come out as if they had been written whole."""

import csv
import io
import json
import os
import subprocess
import tracemalloc
from contextlib import redirect_stdout
from decimal import Decimal
from pathlib import Path
from unittest.mock import Mock

import click
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from helpers import LIFECYCLE, MEGA, run
from made_rows import DAY, MadeRows, position, show
from rich.cells import cell_len

from contract_lifecycle.books.answers import Position
from contract_lifecycle.cli.output_options import with_output
from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.model.deliverable import SecondSecurity
from contract_lifecycle.language.messages import verbatim
from contract_lifecycle.output import batches, spool
from contract_lifecycle.output.files import arrow, workbook
from contract_lifecycle.output.terminal.text_widths import width

FILES = ["out.csv", "out.json", "out.xlsx", "out.parquet"]
WAYS = ["text", "wide", "csv", "json", *FILES]


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(batches, "_ROWS_IN_A_BATCH", 10)
    monkeypatch.setattr(batches, "_MOST_VALUES_REMEMBERED", 25)
    monkeypatch.setattr(spool, "_MOST_BYTES_IN_MEMORY", 1000)
    monkeypatch.setattr(arrow, "_ROWS_IN_A_GROUP", 10)
    monkeypatch.setattr(workbook, "_MOST_CELLS_IN_MEMORY", 1000)


def with_a_last_row(**changes):
    return MadeRows(95, lambda number: position(number, **changes if number == 94 else {}))


def sheet_columns():
    return {column[0].value: column[1:] for column in openpyxl.load_workbook("out.xlsx").worksheets[0].columns}


@pytest.mark.parametrize("way", WAYS)
def test_memory_does_not_grow_with_the_rows(way):
    def peak(count):
        with open(os.devnull, "w", encoding="utf-8") as nowhere, redirect_stdout(nowhere):
            tracemalloc.start()
            try:
                show(MadeRows(count, position), Position, way)
                return tracemalloc.get_traced_memory()[1]
            finally:
                tracemalloc.stop()

    peak(50)  # The libraries are loaded.
    # The shortest line of any format has 200 bytes, so none of them can have been kept.
    assert peak(1300) - peak(300) < 1000 * 100


@pytest.mark.parametrize("way", WAYS)
def test_each_row_is_read_once_or_for_a_workbook_twice(way):
    show(rows := MadeRows(1000, position), Position, way, piped="account gap")
    assert rows.reads // 100 == (20 if way == "out.xlsx" else 10)


@pytest.mark.parametrize("way", WAYS)
def test_no_row_gets_the_values_of_an_earlier_one(way, capsys):
    show(MadeRows(300, position), Position, way, piped="account equity_adjustment")
    text = Path(way).read_text("utf-8") if way in FILES[:2] else capsys.readouterr().out
    if way == "out.xlsx":
        columns = sheet_columns()
        found = [(a.value, b.value) for a, b in zip(columns["account"], columns["equity_adjustment"], strict=True)]
    elif way in ("text", "wide"):
        header, *lines = text.splitlines()
        end = header.index("equity_adjustment") + len("equity_adjustment")
        found = [(line.split()[0], line[:end].split()[-1]) for line in lines]
    else:
        read = json.loads if "json" in way else lambda text: csv.DictReader(io.StringIO(text))
        rows = pq.read_table(way).to_pylist() if way == "out.parquet" else read(text)
        found = [(row["account"], row["equity_adjustment"]) for row in rows]
    assert [(account, int(amount)) for account, amount in found] == [(f"A{number}", number) for number in range(300)]


@pytest.mark.parametrize("way", ["csv", "out.csv"])
@pytest.mark.parametrize(("account", "start"), [("Wang", "account,"), ("王", "\ufeffaccount,")])
def test_the_last_row_decides_the_byte_order_mark(way, account, start, capsys):
    show(with_a_last_row(account=account), Position, way)
    text = capsys.readouterr().out or Path(way).read_bytes().decode()
    assert text.startswith(start) and "\ufeff" not in text[1:]
    assert [line.split(",")[0] for line in text.splitlines()[1:]] == [*(f"A{n}" for n in range(94)), account]


def test_cells_are_spelt_as_the_csv_and_json_modules_spell_them(capsys):
    texts = ["a,b", 'say "no"', "two\nlines", "a\rb", "back\\slash", " 100%s ", "王", ""]
    rows = [position(0, account=text, extra={text: text, "n": "1"}) for text in texts]
    show(rows, Position, "csv")
    written, again = capsys.readouterr().out.removeprefix("\ufeff"), io.StringIO()
    csv.writer(again).writerows(csv.reader(io.StringIO(written, newline="")))
    assert written == again.getvalue()
    read = [(row["account"], row["extra"]) for row in csv.DictReader(io.StringIO(written, newline=""))]
    assert read == [(row.account, json.dumps(row.extra, ensure_ascii=False)) for row in rows]
    show(rows, Position, "json")
    objects = json.loads(written := capsys.readouterr().out)
    assert [(row["account"], row["extra"]) for row in objects] == [(row.account, row.extra) for row in rows]
    assert written == "[\n" + ",\n".join(json.dumps(row, ensure_ascii=False) for row in objects) + "\n]\n"


def test_the_last_row_widens_aligns_and_adds_columns_of_text(capsys):
    rows = with_a_last_row(account="王小明先生", strike=Decimal(5), disputed=verbatim("why"))
    show(rows, Position, "text", piped="account strike right symbol")
    lines = capsys.readouterr().out.splitlines()
    assert lines[:2] == ["account     strike  symbol  disputed", "A0                  CL1"]
    assert lines[95:] == ["王小明先生       5  CL1     why"]


@pytest.mark.parametrize("text", ["客戶 0001", "é客", "（客）", "😀客", "e\u0301"])
def test_widths_are_those_of_a_terminal(text):
    assert width(text) == cell_len(text)


def test_the_last_row_decides_a_workbooks_decimals_widths_and_columns():
    show(with_a_last_row(account="x" * 30, cash=Decimal("0.125"), extra={"late": "007"}), Position, "out.xlsx")
    columns = sheet_columns()
    assert list(columns)[:3] == ["account", "client", "late"]
    assert {cell.number_format for cell in columns["cash"]} == {"#,##0.000"} and columns["cash"][-1].value == 0.125
    assert [cell.value for cell in columns["late"]] == [None] * 94 + ["007"]
    assert columns["date"][0].value.date() == DAY
    assert int(columns["account"][0].parent.column_dimensions["A"].width) == 30 + 2


def test_later_rows_decide_parquets_decimal_places():
    also = (SecondSecurity("2887", Decimal("1.1234567")),)
    changes = {35: {"cash": Decimal("0.12345")}, 55: {"cash": Decimal("0.123456")}, 75: {"also": also}}
    show(MadeRows(95, lambda number: position(number, **changes.get(number, {}))), Position, "out.parquet")
    table = pq.read_table("out.parquet")
    assert [table[name].type for name in ("shares", "cash")] == [pa.decimal128(38, 4), pa.decimal128(38, 6)]
    assert table["cash"].to_pylist() == [changes.get(number, {}).get("cash", 0) for number in range(95)]
    assert table["also"][75].as_py() == [{"security": "2887", "shares": Decimal("1.1234567")}]


def test_too_many_rows_for_a_sheet_are_refused_unread():
    with pytest.raises(InputError, match="more than a sheet can hold"):
        show(rows := MadeRows(workbook.MOST_ROWS + 1, position), Position, "out.xlsx")
    assert rows.reads == 0 and not os.listdir()


@pytest.mark.parametrize("file", FILES)
def test_a_failure_midway_leaves_the_old_file(file, write):
    def make(number):
        if number == 50:
            raise MemoryError
        return position(number, account="王")

    write("yesterday", file)
    with pytest.raises(MemoryError):
        show(MadeRows(95, make), Position, file)
    assert os.listdir() == [file] and Path(file).read_bytes() == b"yesterday"


@pytest.mark.parametrize("form", [[], ["--csv"], ["--json"]], ids=str)
@pytest.mark.parametrize("last_day", ["2023-12-01", "2024-06-01"])
def test_a_closed_pipe_ends_the_command_in_silence(form, last_day):
    run(f"import {MEGA}")
    reading, writing = os.pipe()
    os.close(reading)
    command = [LIFECYCLE, "tradability", "2886", "--from", "2023-12-01", "--to", last_day, *form]
    buffered = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, env=buffered)
    os.close(writing)
    assert (done.returncode, done.stderr) == (1, b"")


@pytest.mark.parametrize(("language", "words"), [("en", "there is not enough memory"), ("zh", "記憶體不足")])
def test_running_out_of_memory_gives_a_message(monkeypatch, language, words):
    run(f"import {MEGA}")
    monkeypatch.setattr("contract_lifecycle.cli.output.Output.rows", Mock(side_effect=MemoryError))
    result = run(f"events --lang {language}")
    assert result.exit_code == 2 and result.stderr.startswith(words) and not result.stdout


@pytest.mark.parametrize("way", ["text", "wide", "out.xlsx"])
def test_several_columns_are_left_out(way, capsys):
    show([position(1)], Position, way, without="cash  series_id")
    headers = set(capsys.readouterr().out.split() or sheet_columns())
    assert "shares" in headers and not headers & {"cash", "series_id"}


def test_the_other_book_is_not_overwritten(write):
    write("theirs", "theirs.csv")
    with click.Context(click.Command("positions")), pytest.raises(InputError, match="is what is being read"):
        with_output(lambda *_, **__: None)(
            None, as_json=False, as_csv=False, wide=False, to_file="./theirs.csv", against="theirs.csv"
        )

"""polars splits plain CSV quickly. It must agree with the table reader, which reads every other file."""

from pathlib import Path

import pytest
from helpers import run
from hypothesis import given, settings
from hypothesis import strategies as st

from contract_lifecycle.readers.formats import containers
from contract_lifecycle.readers.formats.faults import Faults, reporting
from contract_lifecycle.readers.users import trades
from contract_lifecycle.research.frames import batches, text_pages

HEADER = "date,symbol,month,note"
PLAIN = ["2023-06-05", "CDF", "202307  ", "", " ", " 宏碁", "NA", '"a,b"', '""', "#x", "\u3000", "-", "\t", "\\"]
ODD = ['" a"', ' "a"', 'a"b', '"a""b"', '"a\nb"', '"a\r\n\r\nb"', '"open', '"a"b', "\ufeffx", "\x00", "\x1a", "a\rb"]
cells = st.sampled_from(PLAIN * 12 + ODD)
rows = st.one_of(
    *[st.lists(cells, min_size=4, max_size=4).map(",".join)] * 4,
    st.lists(cells, max_size=6).map(",".join),
    st.sampled_from([HEADER, f" {HEADER}", "date,a,b,c", "----,--,--", ",,,", "a,b,c,d,,"]),
)


def read(path, size, in_blocks):
    found, faults = [], Faults(path)
    with reporting(faults):
        for table in containers.tables(path, trades.LAYOUT):
            table.grid.source = table.grid.source if in_blocks else None
            for frame, lines in text_pages.pages(table, HEADER.split(","), size, faults):
                found += zip(lines, frame.rows(), strict=True)
    return faults.in_order()[-1:] if "quoted cell" in str(faults.in_order()) else (found, faults.in_order())


@settings(max_examples=settings().max_examples * 5)
@given(st.lists(rows, max_size=12), st.sampled_from(["\n", "\r\n"]), st.sampled_from(",\t;|"), st.integers(1, 30))
def test_blocks_give_the_cells_lines_and_faults_that_rows_do(lines, end, separator, size):
    text = end.join(["a title", HEADER, *lines]).replace(",", separator)
    Path("t.csv").write_bytes(text.encode())
    assert read("t.csv", size, in_blocks=True) == read("t.csv", size, in_blocks=False)


@pytest.mark.parametrize("row", ["2023/06/05, CDF,202307  ,宏碁,", '"2023-06-05","CDF","202307","a,b"'])
def test_a_file_as_taifex_or_a_program_writes_it_is_split_by_polars(write, monkeypatch, row):
    monkeypatch.delattr(text_pages._Splitter, "by_rows")
    found, faults = read(str(write("\r\n".join([HEADER, row, "", row]), encoding="cp950")), 100, in_blocks=True)
    assert ([(line, cells[1]) for line, cells in found], faults) == ([(2, "CDF"), (4, "CDF")], [])


def test_a_late_fault_has_its_line_and_a_late_chinese_cell_brings_the_mark(load, write, monkeypatch):
    monkeypatch.setattr(batches, "BATCH_CELLS", 20)
    load("2023-06-01 2330 list symbol=CDF shares=2000")
    lines = [HEADER, *["2023-06-05,CDF,202307,x"] * 98]
    assert ":100: `date` 'soon'" in run(f"enrich {write(chr(10).join([*lines, 'soon,CDF,202307,']))} -o o.csv").stderr
    assert run(f"enrich {write(chr(10).join([*lines, '2023-06-05,CDF,202307,宏碁']))} -o o.csv").exit_code == 0
    written = Path("o.csv").read_text("utf-8").splitlines()
    assert (written[0][:5], len(written), written[-1].split(",")[3]) == ("\ufeffdate", 100, "宏碁")

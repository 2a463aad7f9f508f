"""Workbooks, documents and archives, and the limits."""

from decimal import Decimal as D

import pytest
import tables
from documents import ods, page, pdf, saved, word, xlsx, zipped
from helpers import DATA, MEGA, NOTICE, day, months
from PIL import Image

from contract_lifecycle import InputError, LifecycleError
from contract_lifecycle.readers import extras
from contract_lifecycle.readers.formats import size_limits


@pytest.mark.parametrize(("make", "source"), [(xlsx, "book[Events]:5"), (ods, "book:3")])
def test_an_event_file_as_a_workbook(ledger, write, make, source):
    ledger.import_files([write(make(), "book")])
    dividend = ledger.events()[1]
    assert (dividend.underlying, dividend.date, dividend.terms["cash"]) == ("0050", day("2015-06-04"), D("1.35"))
    assert dividend.source == source


@pytest.mark.parametrize("make", [pdf, lambda: pdf(ruled=False), word, page], ids=["pdf", "plain pdf", "docx", "html"])
def test_a_notice_as_a_document_is_the_same_fact(ledger, write, make):
    first, second = ledger.import_files([write(NOTICE), write(make())])
    assert (first.new, second.new, second.known) == (1, 0, 1)


def test_a_list_as_a_page_with_merged_headers(ledger, write):
    head = "<tr><th rowspan=2>商品代碼<th rowspan=2>證券代號<th colspan=2>是否為標的<th rowspan=2>標準型<br>證券股數"
    body = "<tr><th>股票期貨<th>股票選擇權<tr><td>EX<td>1234<td><td>● 是<td>2,000<tr><td><td>標的合計數：<td>1<td>1<td>"
    (imported,) = ledger.import_files(
        [write(f"<html><table>{head}{body}</table><p>更新日期：2024/4/1", encoding="cp950")]
    )
    assert {(c.symbol, c.shares) for c in ledger.contracts(on="2024-04-01")} == {("EXO", 2000)}
    assert "its total of futures is '1', but it lists 0" in imported.warnings[0]


def test_a_zip_file_of_several_files(ledger, write):
    members = {"a.csv": tables.ticks("20240507 EX1 202406 090000").encode("cp950"), "b.txt": NOTICE, "readme": "hello"}
    (imported,) = ledger.import_files([write(zipped(**members), "all.zip")])
    assert [event.source for event in ledger.events()] == ["all.zip[a.csv]:2", "all.zip[b.txt]:4"]
    assert months(ledger, "EX1", "2024-05-07").startswith("202405")
    assert imported.warnings[0].startswith("all.zip[readme]: passed over")


REFUSED = {
    "the PDF is a scan": lambda: saved(lambda file: Image.new("L", (99, 99)).save(file, "PDF")),
    "not a readable PDF": lambda: b"%PDF-1.4 nothing",
    "not a readable zip file": lambda: xlsx()[:500],
    "not a readable workbook": lambda: b"\xd0\xcf\x11\xe0" + bytes(600),
    ":5: column 6 has a formula with an error": lambda: xlsx(F5="#DIV/0!"),
    ":5: column 6 has a formula with an error or no result": lambda: xlsx(F5="=1+1"),
    ":2: column 5 has a formula with an error": (DATA / "failed-formula.xls").read_bytes,
    "far out of range": lambda: tables.detail(rights="1e9999", offered="9", to_holders="1"),
    "binary workbook": lambda: zipped(**{"xl/workbook.bin": "x"}),
    ":1048576: a sheet is over the limit": lambda: xlsx(XFD1048576="stray"),
    "a sheet is over the limit": lambda: ods(repeat=10**9),
    "a zip file within a zip file": lambda: zipped(inner=zipped(a="x")),
    "over the limit of 1,000 members": lambda: zipped(**{str(n): "x" for n in range(1001)}),
    "nested more than 20 deep": lambda: "[" * 100_000,
    "nested more than 20 deep,": lambda: '[{"a":' + "[" * 30 + "]" * 30 + "}]",
    "nested more than 255 deep": lambda: "<html>" + "<div>" * 5000,
    "not whole JSON": lambda: tables.api_list("EXF", "EYF")[:-1],
    "the table is empty": lambda: "[]",
    "the file may be cut short": lambda: tables.report("2024/05/07", EXF="202405 202406")[:-9],
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_file_is_refused_with_its_cause(ledger, write, message):
    with pytest.raises(InputError, match=message):
        ledger.import_files([write(REFUSED[message]())], on="2024-05-06")


@pytest.mark.parametrize("limit", ["FILE_BYTES", "UNPACKED_BYTES", "ROWS", "FACTS"])
def test_the_limits_of_size(ledger, write, monkeypatch, limit):
    monkeypatch.setattr(size_limits, limit, 3)
    with pytest.raises(InputError, match="over the limit"):
        ledger.import_files([write(zipped(events=MEGA.read_bytes()))])


def test_a_missing_extra_says_what_to_install(ledger, write, monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda _: None)
    with pytest.raises(LifecycleError, match=r"pip install '\.\[files\]'"):
        ledger.import_files([write(xlsx())])

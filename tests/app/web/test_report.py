"""The report as a working paper."""

import hashlib
import os
import shutil
from importlib.metadata import version
from pathlib import Path

import lxml.html
import pdfplumber
import pytest
import tables
from helpers import MEGA, ROOT, english_in, missing, run

COMPLETE = ROOT / "examples/mega-complete.csv"


def report(options=""):
    assert run(f"report 2886 --on 2023-12-08 -o report.html {options}").exit_code == 0
    return lxml.html.parse("report.html").getroot()


def heading(paper):
    return {
        term.text.strip(): " ".join(term.getnext().text_content().split())
        for term in paper.find_class("heading")[0][::2]
    }


def test_the_heading_the_sources_and_the_rules(ledger, write):
    months = "202312 202401 202403 202406 202409"
    files = [
        MEGA,
        write(tables.report("2023/12/12", CLF=months, TX=months)),
        write(COMPLETE.read_text().replace("2886", "")),
    ]
    ledger.import_files([*files, ROOT / "examples/tbb-2834.csv"])
    paper = report("--by amy")
    said = heading(paper)
    assert "2886 兆豐金" in said["Subject"] and said["Prepared at"].endswith("in Taipei")
    assert [said[name] for name in ("Day", "Log position", "Digest", "Prepared by", "Version")] == [
        *("2023-12-08", str(ledger.position), ledger.digest, "amy"),
        f"contract-lifecycle {version('contract-lifecycle')}",
    ]
    assert said["Complete"].startswith("yes") and "no source covers 2886" in heading(report("--known-at 6"))["Complete"]
    assert [cell.text_content() for cell in paper.xpath("//*[@aria-label='Sources']//td[1]")] == [
        file.name + hashlib.sha256(file.read_bytes()).hexdigest() for file in files
    ]
    rules = [rule.text_content() for rule in paper.find_class("rule")]
    assert {rule.count("Rule ") for rule in rules} == {1} and any(rule.startswith("Rule 10") for rule in rules)


def test_the_heading_in_chinese(ledger):
    ledger.import_files([MEGA])
    assert english_in(" | ".join(heading(report("--lang zh")).values())) == []


def test_a_pdf_fits_a4(ledger):
    if not shutil.which("chromium"):
        missing("Chromium is not on PATH")
    ledger.import_files([MEGA])
    with pdfplumber.open(ledger.report(2886, "report.PDF", on="2023-12-08")) as paper:
        assert {(round(page.width), round(page.height)) for page in paper.pages} == {(595, 842)}
        assert ledger.digest in paper.pages[0].extract_text()
        # A browser shrinks a page that is too wide. The title is 26 pixels, of 0.75 points each.
        assert max(character["size"] for character in paper.pages[0].chars) == pytest.approx(26 * 0.75, abs=0.05)


@pytest.mark.parametrize(
    ("name", "browser", "said"),
    [
        ("report.pdf", "no-such-browser", "a PDF needs Chrome"),
        ("report.pdf", shutil.which("true"), "did not make a PDF"),
        ("report.xlsx", "", "must end in .html or .pdf"),
    ],
)
def test_html_is_never_written_under_another_formats_name(ledger, monkeypatch, name, browser, said):
    ledger.import_files([MEGA])
    monkeypatch.setenv("LIFECYCLE_BROWSER", browser)
    Path(name).write_text("the last one")
    result = run(f"report 2886 -o {name}")
    assert result.exit_code == 2 and said in result.stderr and Path(name).read_text() == "the last one"
    assert [file for file in os.listdir() if "report" in file] == [name]

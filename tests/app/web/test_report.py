"""The report as a working paper."""

import hashlib
import os
import re
import shutil
from importlib.metadata import version
from pathlib import Path
from urllib.parse import unquote

import lxml.html
import papers
import pdfplumber
import pytest
import tables
from helpers import MEGA, ROOT, english_in, event_csv, missing, run
from papers import rows, said, section, words

from contract_lifecycle.web.report.source_files import download_name, linked_from

COMPLETE = ROOT / "examples/mega-complete.csv"


def report(options="--on 2023-12-08", name="2886", file="report.html"):
    result = run(f"report {name} -o {file} {options}")
    assert result.exit_code == 0, result.output
    paper = lxml.html.parse(file).getroot()
    papers.check_links(paper)
    return paper


@pytest.fixture
def eventful(ledger, write):
    papers.fill(ledger, write)


def test_the_heading_and_the_sources(ledger, write):
    months = "202312 202401 202403 202406 202409"
    files = [
        MEGA,
        write(tables.report("2023/12/12", CLF=months, TX=months)),
        write(COMPLETE.read_text().replace("2886", "")),
        write(event_csv(papers.PRICED)),
    ]
    ledger.import_files([*files, ROOT / "examples/tbb-2834.csv"])
    paper = report("--on 2023-12-08 --by amy")
    heading = said(paper, "heading")
    assert "2886 兆豐金" in heading["Subject"] and heading["Prepared at"].endswith("in Taipei")
    assert [heading[name] for name in ("Log position", "Digest", "Prepared by", "Version")] == [
        *(str(ledger.position), ledger.digest, "amy"),
        f"contract-lifecycle {version('contract-lifecycle')}",
    ]
    assert [words(cell) for cell in paper.find_class("file")] == [
        f"{file.name} {hashlib.sha256(file.read_bytes()).hexdigest()}" for file in files
    ]
    assert said(paper, "findings")["Complete"].startswith("Yes.")
    earlier = report("--on 2023-12-08 --known-at 6")
    assert said(earlier, "findings")["Complete"].startswith("No. No source covers 2886")
    assert "an earlier position" in words(earlier) and "an earlier position" not in words(paper)


def test_the_findings_and_the_figures_come_first_and_then_the_contents(eventful):
    paper = report("--on 2023-12-20")
    order = paper.xpath("//main/*/@id")
    assert order[:4] == ["findings", "contracts", "adjustments", "contents"]
    assert paper.xpath("//nav//@href") == [f"#{name}" for name in order if name != "contents"]
    findings = said(paper, "findings")
    assert findings["Open problems"].startswith("2 open. Disputes between sources: 1.")
    assert findings["Sign-off"].startswith("Signed, but changed since. amy signed the days through 2023-12-31.")
    assert findings["Restatements"].startswith("Signed days have changed.")
    assert findings["Mergers"] == "The contracts on 2888 became contracts on 2886 on 2023-11-15."
    # (1.42 − 1.24) × 2,000 = 360.
    assert any(row.endswith("2,480 → 2,840 360 0") for row in rows(paper, "restatements"))
    assert "bob" in section(paper, "corrections") and "NT$1.24 NT$1.42" in section(paper, "corrections")


def test_each_sum_and_each_rule_is_given_once(eventful):
    paper = report("--on 2023-12-20")
    workings = section(paper, "workings")
    assert workings.count("equity adjustment: 2,000 × 1.42 = 2,840") == 1  # for five months
    assert "shares: 2,000 × 1.02 = 2,040" in workings and "shares: 2,040 × 0.672 = 1,370.88" in workings
    assert "41.6545 × (close of 2024-01-19 − 33) (202403 202406 202409)" in workings
    assert "+ rights to 41.6545 shares at 33" in section(paper, "adjustments")
    assert words(paper).count("live symbols move up at once") == 1
    assert len(paper.xpath("//a[@href='#rule-10']")) > 1
    assert "`" not in words(paper.body) and not re.search(r"[a-z]_[a-z]|\w=", words(paper.body))


def test_a_dispute_stands_beside_its_figure_and_outweighs_complete(eventful):
    paper = report("--on 2023-12-20")
    assert said(paper, "findings")["Complete"].startswith("In doubt.")
    found = rows(paper, "contracts")
    of_cl1 = [row for row in found if row.startswith("CL1")]
    assert all("disputed" in row and "derived" not in row and "published" not in row for row in of_cl1)
    assert "2,100, and the rules give 2,000" in found[found.index(of_cl1[0]) + 1]
    assert [row for row in found if "disputed" in row] == of_cl1


def test_a_doubt_about_a_merged_company_reaches_its_successor(load):
    load(f"2023-01-30 2886 list symbol=CLF shares=2000 {papers.MERGER} {papers.COVERED}")
    assert said(report("--on 2023-11-20"), "findings")["Complete"].startswith("Yes.")
    load("2023-08-01 2888 observed symbol=DD1 months=202312 shares=2100")
    paper = report("--on 2023-11-20")
    assert said(paper, "findings")["Complete"].startswith("In doubt.")
    for table in ("contracts", "adjustments"):
        assert any("1,411.2" in row and "disputed" in row for row in rows(paper, table))  # 2,100 × 0.672
        assert "2,100, and the rules give 2,040" in section(paper, table)


def test_a_gap_behind_a_merged_contract_counts_even_after_it_has_expired(load):
    load(f"2023-01-30 2886 list symbol=CLF shares=2000 {papers.MERGER} 2023-01-01 2886 complete until=2025-12-31")
    paper = report("--on 2025-06-02")
    assert said(paper, "findings")["Complete"].startswith("No. No source covers 2888")
    assert "incomplete" in rows(paper, "adjustments")[1]


def test_a_company_that_merged_away_needs_no_later_source(load):
    load(f"2023-01-30 2886 list symbol=CLF shares=2000 {papers.MERGER} {papers.COVERED}")
    paper = report("--on 2026-01-05", "2888")
    assert said(paper, "findings")["Complete"].startswith("Yes.") and paper.find_class("timeline")


def test_no_adjustment_is_vouched_for_only_where_sources_cover_the_days(load):
    load("2023-01-30 2886 list symbol=CLF shares=2000")
    assert "it is not known whether there was any" in section(report(), "adjustments")
    load(papers.COVERED)
    assert "There was none from 2023-01-30 to 2023-12-08" in section(report(), "adjustments")
    assert "There was none" not in section(report("--on 2022-06-01"), "adjustments")


def test_later_days_and_retracted_sign_offs_are_not_signed(ledger, load):
    load(f"2023-01-30 2886 list symbol=CLF shares=2000\n{papers.COVERED}")
    [signed] = ledger.sign_off("2886", through="2023-06-30", reason="half year", by="amy")
    assert said(report("--on 2023-06-30"), "findings")["Sign-off"].startswith("Signed.")
    assert said(report("--on 2023-07-03"), "findings")["Sign-off"].startswith("Partly signed.")
    ledger.retract(signed.id, reason="too soon")
    assert said(report("--on 2023-06-30"), "findings")["Sign-off"] == "Not signed."


def test_a_chinese_report_has_no_english_of_ours(eventful):
    paper = report("--on 2023-12-20 --lang zh")
    for typed in paper.xpath("//bdi | //q | //cite | //code | //*[@translate='no']"):
        typed.drop_tree()
    assert english_in(" | ".join(paper.body.itertext())) == []


def test_a_kept_copy_has_a_relative_link_and_a_changed_one_counts_as_not_kept(ledger, write):
    ledger.import_files([MEGA, changed := write(event_csv(papers.COVERED))])
    Path("lifecycle.db.evidence", hashlib.sha256(changed.read_bytes()).hexdigest()).write_text("edited")
    Path("out").mkdir()
    paper = report(file="out/report.html")
    [link] = paper.xpath("//a[@download]")
    assert (
        link.get("download") == MEGA.name and Path("out", unquote(link.get("href"))).read_bytes() == MEGA.read_bytes()
    )
    assert rows(paper, "sources")[1].endswith("not kept") and "not kept: 1" in said(paper, "findings")["Sources"]
    assert str(Path.cwd()) not in Path("out/report.html").read_text()


def test_a_link_never_spells_out_a_whole_path_nor_saves_a_web_page():
    assert linked_from(Path("/one/papers"), Path("/one/a #1/abc")).href == "../a%20%231/abc"
    far = linked_from(Path("/other/papers"), Path("/one/evidence/abc"))
    assert far.href is None and not far.is_missing
    assert [download_name(name) for name in ("list.html", "../a b.csv")] == ["list.html.txt", "a_b.csv"]


def test_a_companys_name_stays_text_in_the_running_head(load):
    load("""2023-01-30 2886 list symbol=CLF shares=2000 name='"}</style><i>'""")
    paper = report()
    assert not paper.xpath("//i") and '"}</style><i>' in words(paper.find(".//h1"))
    assert paper.find(".//style").text.splitlines()[0].count('"') == 6  # those of the three margins' own strings


def test_a_pdf_fits_a4_with_a_running_head_and_the_pages_in_its_contents(ledger, eventful):
    if not shutil.which("chromium"):
        missing("Chromium is not on PATH")
    with pdfplumber.open(ledger.report(2886, "report.PDF", on="2023-12-08")) as paper:
        assert {(round(page.width), round(page.height)) for page in paper.pages} == {(595, 842)}
        # A browser shrinks a page that is too wide. The title is 26 pixels, of 0.75 points each.
        assert max(character["size"] for character in paper.pages[0].chars) == pytest.approx(26 * 0.75, abs=0.05)
        assert not [link for page in paper.pages for link in page.hyperlinks]
        texts = [page.extract_text() for page in paper.pages]
    assert ledger.digest in texts[0] and "Findings" in texts[0] and "CL1" in texts[0]
    assert all(text.startswith("Working paper · 2886") for text in texts[1:])
    assert all(text.endswith(f"{number} / {len(texts)}") for number, text in enumerate(texts, 1))
    page = int(re.search(r"\d+ Rules (\d+)", "".join(texts))[1])
    assert re.search(r"^\d+ Rules$", texts[page - 1], re.MULTILINE)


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

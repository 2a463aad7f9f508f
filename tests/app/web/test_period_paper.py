"""The working paper of an evidence pack."""

import lxml.html
import papers
import pytest
from helpers import day
from papers import rows, said, section, words

from contract_lifecycle.queries.audit_page.audit_view import view_for_a_report
from contract_lifecycle.web.report.period_paper import period_paper
from contract_lifecycle.web.report.source_files import SourceCopy

KEPT = SourceCopy("sources/file.csv")


@pytest.fixture
def paper_of(ledger):
    def made(code, start, end, copy=KEPT):
        with view_for_a_report(ledger._store, None, None) as view:
            text = period_paper(view, code, day(start), day(end), "en", "amy", lambda sha256: copy)
        papers.check_links(paper := lxml.html.fromstring(text))
        return paper

    return made


def test_a_period_has_only_its_own_adjustments_and_the_problems_that_bear_on_it(ledger, write, paper_of):
    papers.fill(ledger, write)
    summer, winter = paper_of("2886", "2023-07-01", "2023-09-30"), paper_of("2886", "2024-01-01", "2024-01-31")
    assert "2,000 × 1.42 = 2,840" in section(summer, "workings") and "digits swapped" in section(summer, "corrections")
    assert "2023-12-08" not in section(summer, "adjustments") and said(summer, "findings")["Complete"][:4] == "Yes."
    assert said(winter, "findings")["Complete"].startswith("In doubt.")
    assert "2,100, and the rules" in section(winter, "problems") and "There was none" not in section(
        winter, "adjustments"
    )


def test_a_successors_paper_discloses_nothing_of_the_other_company_but_the_merger(ledger, write, load, paper_of):
    papers.fill(ledger, write)
    [dividend] = (fact for fact in ledger.events("2888") if fact.event == "dividend")
    ledger.correct(dividend.id, {"stock": "0.03"}, reason="another secret")
    load("2023-08-01 2888 observed symbol=DD1 months=202312 shares=2150")
    paper = paper_of("2886", "2023-01-30", "2023-12-31")
    assert "2888 Its contracts move to 2886" in section(paper, "adjustments") and "withheld" in section(
        paper, "adjustments"
    )
    assert [leak for leak in ("secret", "0.37", "新光金", "2023-07-12", "2,150", "2,060") if leak in words(paper)] == []
    assert "a secret of 2888" in words(paper_of("2888", "2023-01-30", "2023-12-31"))


def test_a_gap_behind_a_merged_contract_makes_its_successors_period_incomplete(load, paper_of):
    load(f"2023-01-30 2886 list symbol=CLF shares=2000 {papers.MERGER} 2023-01-01 2886 complete until=2023-12-31")
    paper = paper_of("2886", "2023-11-01", "2023-12-31")
    assert said(paper, "findings")["Complete"].startswith("No. The contracts that came from 2888")
    assert "incomplete" in rows(paper, "adjustments")[1]


def test_the_markets_paper_counts_what_is_signed_and_covered(ledger, load, paper_of):
    load("\n".join(f"2023-01-30 100{n} list symbol=E{letter}F shares=2000" for n, letter in enumerate("ABC")))
    load("\n".join(f"2023-01-30 100{n} complete until=2023-12-31" for n in (0, 1)))
    load("2024-02-01 1003 list symbol=EDF shares=2000")
    load("2023-07-03 1000 dividend cash=2\n2023-07-03 1002 dividend cash=3")
    ledger.sign_off("1000", through="2023-12-31", reason="year end")
    paper = paper_of(None, "2023-02-01", "2023-12-31")
    findings = said(paper, "findings")
    assert findings["Complete"].startswith("No. Underlyings with days that no source covers: 1.")
    assert "1 of 3" in findings["Sign-off"] and "1001, 1002" in section(paper, "sign-offs")
    _, covered, _, uncovered = rows(paper, "adjustments")
    assert "4,000" in covered and "incomplete" not in covered and "6,000" in uncovered and "incomplete" in uncovered
    assert not paper.xpath("//*[@id='workings' or @id='facts']")


def test_days_before_the_first_contract_are_not_complete(load, paper_of):
    load(f"2023-01-30 2886 list symbol=CLF shares=2000\n{papers.COVERED}")
    for code in ("2886", None):
        for end in ("2022-12-31", "2023-06-30"):
            assert said(paper_of(code, "2022-01-01", end), "findings")["Complete"].startswith(
                "No. No contract is known"
            )


@pytest.mark.parametrize(
    ("copy", "shown"), [(SourceCopy(None), "not kept"), (SourceCopy(None, is_withheld=True), "withheld")]
)
def test_a_source_without_a_copy_says_why(load, paper_of, copy, shown):
    load("2023-01-30 2886 list symbol=CLF shares=2000")
    [row] = rows(paper_of("2886", "2023-01-01", "2023-12-31", copy), "sources")
    assert row.endswith(shown)

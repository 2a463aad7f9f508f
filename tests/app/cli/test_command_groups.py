"""`lifecycle --help` and the manual's reference list every command once, under the parts of the manual."""

import re

import pytest
from helpers import ROOT, on_screen

from contract_lifecycle.cli import lifecycle

ENGLISH = ["Start here", "Back office", "Research", "Audit", "Integration", "Reference"]
CHINESE = ["入門", "後台作業", "研究", "稽核", "系統整合", "參考查詢"]


def lines_by_heading(language):
    """Return the lines under each heading that follows the options, as a terminal of 80 columns shows them."""
    sections = re.findall(r"^(\S.*):\n((?:  .*\n)+)", on_screen(f"--help --lang {language}")[0], re.MULTILINE)
    return {heading: text.splitlines() for heading, text in sections[1:]}


@pytest.mark.parametrize(("language", "headings", "full_stop"), [("en", ENGLISH, "."), ("zh", CHINESE, "。")])
def test_each_command_is_in_one_group_with_a_sentence_that_fits_one_line(language, headings, full_stop):
    groups = lines_by_heading(language)
    lines = [line for group in groups.values() for line in group]
    assert list(groups) == headings
    assert [line for line in lines if not line.endswith(full_stop)] == [], "shorten the first paragraph of its help"
    assert sorted(line.split()[0] for line in lines) == sorted(lifecycle.commands), "see app/cli/command_groups.py"


def test_the_reference_has_the_same_groups_in_the_same_order():
    page = (ROOT / "docs/reference/commands.md").read_text(encoding="utf-8")
    headings = re.findall(r"^###? (.+)$", page, re.MULTILINE)
    in_help = [
        word
        for title, lines in lines_by_heading("en").items()
        for word in (title, *(line.split()[0] for line in lines))
    ]
    assert headings[headings.index(ENGLISH[0]) : headings.index("Routes")] == in_help

import re

from generate_rules import page, rules_by_module
from helpers import ROOT


def test_the_page_of_rules_is_current():
    assert (ROOT / "docs/reference/rules.md").read_text(encoding="utf-8") == page(), "run `make docs`"


def test_the_page_has_every_number_in_order():
    """A rule that was found later has a high number, but stands in the chapter of its subject."""
    found = (re.findall(r"^\| (\d+) \|", chapter, re.MULTILINE) for chapter in page().split("\n## "))
    chapters = [list(map(int, numbers)) for numbers in found if numbers]
    assert chapters == sorted(map(sorted, chapters))
    assert {number for chapter in chapters for number in chapter} == set(range(1, 35))


def test_each_rule_stands_once_and_a_numbered_one_in_the_rulebook():
    stated = [(module.__name__, rule) for module, rules in rules_by_module().items() for rule in rules]
    assert len({rule.sentence for _, rule in stated}) == len(stated)
    assert [rule for name, rule in stated if rule.number and ".domain.rules." not in name] == []

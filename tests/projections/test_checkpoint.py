import shutil
from pathlib import Path

import pytest
from helpers import ROOT

from contract_lifecycle import domain, language
from contract_lifecycle.projections.checkpoint import rules_version


@pytest.mark.parametrize(
    ("file", "matters"),
    [
        ("model/calendar.csv", True),
        ("rules/months.py", True),
        ("evidence/inferred_openings.py", True),
        ("rules/months.pyc", False),
    ],
)
def test_tables_go_stale_with_any_file_of_the_domain_but_not_with_compiled_ones(monkeypatch, file, matters):
    shutil.copytree(ROOT / "domain", "domain")
    monkeypatch.setattr(domain, "__file__", "domain/__init__.py")
    before = rules_version.__wrapped__()
    with Path("domain", file).open("a") as changed:
        changed.write("\n")
    assert (rules_version.__wrapped__() != before) == matters


def test_tables_go_stale_with_the_code_that_makes_their_english(monkeypatch):
    shutil.copytree(ROOT / "language", "language")
    monkeypatch.setattr(language, "__file__", "language/__init__.py")
    before = rules_version.__wrapped__()
    with Path("language/catalogue.py").open("a") as changed:
        changed.write("\n")
    assert rules_version.__wrapped__() != before

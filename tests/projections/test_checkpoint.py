import shutil
from pathlib import Path

import pytest
from helpers import ROOT

from contract_lifecycle.domain import calendar
from contract_lifecycle.output.english import english
from contract_lifecycle.projections.checkpoint import rules_version


@pytest.mark.parametrize(
    ("file", "matters"),
    [("calendar.csv", True), ("rules/months.py", True), ("evidence/origins.py", True), ("rules/months.pyc", False)],
)
def test_tables_go_stale_with_any_file_of_the_domain_but_not_with_compiled_ones(monkeypatch, file, matters):
    shutil.copytree(ROOT / "domain", "domain")
    monkeypatch.setattr(calendar, "__file__", "domain/calendar.py")
    before = rules_version.__wrapped__(english)
    with Path("domain", file).open("a") as changed:
        changed.write("\n")
    assert (rules_version.__wrapped__(english) != before) == matters

"""Arguments that a script may get wrong: an empty name, and a path that no shell has expanded."""

import os
import shutil
from pathlib import Path

import pytest
from helpers import MEGA, ROOT, run

from contract_lifecycle import Ledger


@pytest.mark.parametrize("name", ["''", "' 　'"])
@pytest.mark.parametrize(
    "command",
    [
        "sign-off {} --through 2023-12-31 --reason review --with-exceptions",
        "backfill {} --dry-run",
        "backfill 2886 {} --dry-run",
        "report {} -o out.html",
        "evidence {} -o out.zip",
    ],
)
def test_a_command_that_writes_refuses_an_empty_name(ledger, command, name):
    ledger.import_files([MEGA])
    before = ledger.position, sorted(os.listdir())
    result = run(command.format(name))
    assert result.exit_code == 2 and result.stderr.startswith("the name is empty; ")
    assert (ledger.position, sorted(os.listdir())) == before


def test_every_path_may_start_with_the_home_folder(monkeypatch, tmp_path):
    home = shutil.copytree(ROOT / "examples", tmp_path / "home")
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setenv("USERPROFILE", str(home))
    with Ledger("~/a.db", evidence="~/copies") as ledger:
        ledger.import_files(["~/mega-2886.csv", Path("~/tbb-2834.csv")])
        assert len(ledger.positions("~/book.csv", "2023-08-10")) == 3
        assert ledger.reconcile("~/underlyings.csv").differences
        assert ledger.continuous("~/tbb-prices.csv", "2834")
        assert ledger.enrich_file("~/book.csv", "~/enriched.csv").rows == 3
        assert ledger.report("2886", "~/report.html") == home / "report.html"
        ledger.evidence("2834", "2024-08-01", "2024-08-31", output="~/pack.zip")
        assert ledger.verify_pack("~/pack.zip").ok
        ledger.backup("~/backup")
        with Ledger("~/b.db") as other:
            other.restore("~/backup")
            assert other.digest == ledger.digest
    assert run("--db ~/a.db contracts --on 2023-12-08 -o ~/contracts.csv").exit_code == 0
    assert "what is being read" in run("--db ~/a.db positions ~/book.csv -o ~/book.csv").stderr
    assert {"copies", "enriched.csv", "contracts.csv"} <= set(os.listdir(home)) and not Path("~").exists()


def test_a_name_that_starts_with_a_tilde_and_is_no_home_folder_is_a_plain_name():
    with Ledger("~draft.db") as ledger:
        ledger.import_files([MEGA])
        ledger.backup("~draft")
    assert Path("~draft.db").is_file() and Path("~draft").is_dir()

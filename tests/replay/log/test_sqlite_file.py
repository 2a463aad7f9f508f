"""The store as a file: old formats, full disks and read-only copies."""

import json
import os
import resource
import shutil
import sqlite3
import subprocess
from contextlib import closing
from decimal import Decimal as D
from pathlib import Path

import pytest
from helpers import DATA, LIFECYCLE, MEGA, ask, many_events, missing, run

from contract_lifecycle import Ledger
from contract_lifecycle.domain.events import MODELS

FORMAT_1_DIGEST = "57280966ffbf13ae997873ec8c59651599fdcb7ce53ea54b5d1c245e333f6a88"


def test_a_store_of_format_1_opens_whole():
    shutil.copy(DATA / "format-1.db", "old.db")
    with Ledger("old.db") as ledger:
        assert ledger.verify(FORMAT_1_DIGEST).ok
        assert {event.event for event in ledger.events()} == set(MODELS) - {"complete", "merging"}  # added since
        assert not any(row.complete for row in (*ledger.coverage(), *ledger.contracts(on="2024-04-08")))
        assert ledger.find("CD1", "202409", "2024-04-08").shares == 2000 * D("1.1")  # as corrected
        assert ledger.as_known(2).find("CD1", "202409", "2024-04-08").shares == 2000 * D("1.2")
        assert ledger.find("EX1", "202406", "2024-05-06").rights[0].quantity == D("100.5")
        assert ledger.import_files([DATA / "notice.txt"])[0].new == 0
        assert ledger.import_files([MEGA])[0].new == 6


def test_the_one_file_is_a_full_backup_even_while_it_is_open(ledger):
    ledger.import_files([MEGA])
    shutil.copy("lifecycle.db", "copy.db")
    assert ask("verify --db copy.db")["digest"] == ledger.verify().digest


@pytest.mark.parametrize(
    "columns", ["rowid, originator_id, originator_version", "topic, originator_id, originator_version"]
)
def test_replace_cannot_overwrite_an_event(ledger, columns):
    ledger.import_files([MEGA])
    values = "3, 'x', 7" if "rowid" in columns else "'x', '2886', 3"
    with closing(sqlite3.connect("lifecycle.db")) as db, pytest.raises(sqlite3.IntegrityError):
        db.execute(f"INSERT OR REPLACE INTO stored_events ({columns}) VALUES ({values})")


def test_an_output_never_overwrites_a_store(ledger):
    ledger.import_files([MEGA])
    assert "will not be overwritten" in run("export -o lifecycle.db").stderr
    assert "cannot write" in run("export -o absent/backup.jsonl").stderr
    assert ledger.verify().events == 6


def test_a_full_disk_loses_nothing_and_queries_go_on(write):
    def on_a_full_disk(*command):
        def cap():
            resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))

        return subprocess.run([LIFECYCLE, *command], preexec_fn=cap, capture_output=True, text=True)

    run(f"import {MEGA}")
    big = write(many_events(0, 20))
    refused = on_a_full_disk("import", big)
    assert refused.returncode == 2 and "the disk may be full" in refused.stderr
    os.remove("lifecycle.db.tables")
    assert "2,016" in on_a_full_disk("contracts", "CL2", "--on", "2023-12-08").stdout
    assert ask("verify")["events"] == 6
    assert ask(f"import {big}")[0]["new"] == 20 * 42


def without_write_access(*command):
    # Root ignores permissions unless it gives up that capability.
    prefix = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    if prefix and not shutil.which("setpriv"):
        missing("as root, a read-only folder needs setpriv")
    return subprocess.run([*prefix, LIFECYCLE, *command, "--db", "audit/copy.db"], capture_output=True, text=True)


@pytest.mark.parametrize("with_tables", [True, False])
def test_an_auditor_can_query_and_verify_a_read_only_copy(write, with_tables):
    folder = Path("audit")
    folder.mkdir()
    run(f"import {MEGA} --db audit/copy.db")
    if not with_tables:
        os.remove("audit/copy.db.tables")
    before = {file: file.read_bytes() for file in folder.iterdir()}
    for path in (*before, folder):
        path.chmod(0o555)
    assert json.loads(without_write_access("verify", "--json").stdout)["ok"]
    assert "2,016" in without_write_access("explain", "CL2", "202312", "--on", "2023-12-08", "--known-at", "6").stdout
    refused = without_write_access("import", write(many_events(0, 1)))
    assert refused.returncode == 2 and "read-only" in refused.stderr
    assert {file: file.read_bytes() for file in folder.iterdir()} == before
    folder.chmod(0o755)

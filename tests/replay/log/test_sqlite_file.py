"""The store as a file: full disks and read-only copies."""

import json
import os
import resource
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import pytest
from helpers import LIFECYCLE, MEGA, ask, many_events, missing, run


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

"""The store as a file: full disks, read-only copies and network drives."""

import json
import os
import resource
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path, PureWindowsPath

import pytest
from eventsourcing.sqlite import SQLiteApplicationRecorder, SQLiteDatastore
from helpers import LIFECYCLE, MEGA, ask, many_events, missing, run

from contract_lifecycle.replay.log import sqlite_files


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
    run("publish --db audit/copy.db")
    if not with_tables:
        os.remove("audit/copy.db.tables")
    before = {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}
    for path in (*before, folder):
        path.chmod(0o555)
    assert json.loads(without_write_access("verify", "--json").stdout)["ok"]
    assert "2,016" in without_write_access("explain", "CL2", "202312", "--on", "2023-12-08", "--known-at", "6").stdout
    assert json.loads(without_write_access("feed", "--json").stdout)[0]["position"] == 1
    refused = without_write_access("import", write(many_events(0, 1)))
    assert refused.returncode == 2 and "read-only" in refused.stderr
    assert {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()} == before
    folder.chmod(0o755)


@pytest.mark.parametrize(
    ("path", "uri", "is_shared"),
    [
        (r"\\server\share\a b.db", "file:////server/share/a%20b.db", True),
        (r"C:\期\a#?%.db", "file:///C:/%E6%9C%9F/a%23%3F%25.db", False),
    ],
)
def test_windows_paths(path, uri, is_shared):
    assert (sqlite_files.uri(PureWindowsPath(path)), sqlite_files.is_on_a_share(PureWindowsPath(path))) == (
        uri,
        is_shared,
    )


def test_sqlite_takes_the_uri_of_a_share(tmp_path):
    share = PureWindowsPath(f"/{tmp_path}/a.db")  # Linux reads //tmp as /tmp
    assert share.drive
    with closing(sqlite3.connect(sqlite_files.uri(share), uri=True)) as db:
        db.execute("CREATE TABLE made (here)")
    assert Path("a.db").exists()


@pytest.mark.parametrize(("system", "mode"), [("cifs", "delete"), ("ext4", "wal")])
def test_a_store_on_a_share_has_no_write_ahead_log(monkeypatch, write, tmp_path, system, mode):
    run(f"import {MEGA}")
    mounts = write(
        f"/dev/a / nfs rw 0 0\n//server/share {tmp_path} {system} rw 0 0\n/dev/b {tmp_path}/life nfs rw 0 0\n"
    )
    monkeypatch.setattr(sqlite_files, "_MOUNTS", mounts)
    assert ask("verify")["ok"]
    for name, expected in (("lifecycle.db", "delete"), ("lifecycle.db.tables", mode)):
        with closing(sqlite3.connect(name)) as db:
            assert db.execute("PRAGMA journal_mode").fetchone() == (expected,)


def journal_mode(file):
    with closing(sqlite3.connect(file)) as db:
        return db.execute("PRAGMA journal_mode").fetchone()[0]


def opened_by_the_library(file):
    """Open a file as a program that tries the eventsourcing library on it would, which switches its journal."""
    datastore = SQLiteDatastore(file, originator_id_type="text")
    assert SQLiteApplicationRecorder(datastore).max_notification_id()
    return closing(datastore)


@pytest.mark.parametrize("file", ["lifecycle.db", "lifecycle.db.feed"])
def test_a_write_ahead_log_is_switched_back_by_the_next_command(ledger, file):
    ledger.import_files([MEGA])
    ledger.publish()
    with opened_by_the_library(file):
        assert journal_mode(file) == "wal"
    assert run("status").exit_code == 0 and journal_mode(file) == "delete"


def test_while_another_program_keeps_a_write_ahead_log_writes_are_refused_and_queries_go_on(ledger, write, monkeypatch):
    monkeypatch.setattr(sqlite_files, "_SWITCH_WAIT_SECONDS", 0)
    ledger.import_files([MEGA])
    ledger.publish("2023-06-30")
    more = write(many_events(0, 1, closes=1))
    with opened_by_the_library("lifecycle.db.feed"):
        assert "switched it to a write-ahead log" in run("publish").stderr and ask("feed")
    with opened_by_the_library("lifecycle.db"):
        refused, proof = run(f"import {more}"), ask("verify")
        assert refused.exit_code == 2 and "switched it to a write-ahead log" in refused.stderr
        assert proof["events"] == 6 and "write-ahead log" in proof["warnings"][0]
        assert ask("backup copy")["events"] == 6 and journal_mode("copy/lifecycle.db") == "delete"
    with opened_by_the_library("lifecycle.db.feed"):
        assert "the feed was not brought up to date" in run(f"import {more}").stderr
    shutil.copy("lifecycle.db", "copy.db")
    assert ask("verify --db copy.db")["events"] == 6 + 3


def test_another_programs_database_keeps_its_write_ahead_log():
    with closing(sqlite3.connect("lifecycle.db")) as db:
        db.executescript("PRAGMA journal_mode = WAL; CREATE TABLE mine (own)")
    assert "not a contract-lifecycle store" in run("contracts").stderr and journal_mode("lifecycle.db") == "wal"


def test_a_read_only_copy_with_a_write_ahead_log_is_refused_with_the_cause():
    Path("audit").mkdir()
    run(f"import {MEGA} --db audit/copy.db")
    with opened_by_the_library("audit/copy.db"):
        Path("audit/copy.db").chmod(0o444)
    Path("audit").chmod(0o555)
    assert "write-ahead log, which SQLite cannot open in a read-only folder" in without_write_access("verify").stderr
    Path("audit").chmod(0o755)

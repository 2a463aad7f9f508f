"""`import` keeps a copy of each file by its hash, and `backup` and `restore` carry the copies."""

import zipfile
from hashlib import sha256
from pathlib import Path

import pytest
from helpers import MEGA, event_csv, run

from contract_lifecycle import InputError, Ledger

BODY = MEGA.read_bytes()
HASH = sha256(BODY).hexdigest()


def kept(folder="lifecycle.db.evidence"):
    return {file.name: file.read_bytes() for file in Path(folder).glob("*")}


def test_a_copy_is_named_by_the_hash_that_its_facts_carry(store, ledger):
    ledger.import_files(MEGA)
    (copy,) = Path().rglob(HASH)
    assert copy.read_bytes() == BODY and {event.source_sha256 for event in ledger.events()} == {HASH}


def test_a_zip_is_kept_whole(ledger):
    with zipfile.ZipFile("events.zip", "w") as archive:
        archive.write(MEGA, "mega.csv")
    ledger.import_files("events.zip")
    assert kept() == {ledger.events()[0].source_sha256: Path("events.zip").read_bytes()}


def test_nothing_is_kept_for_a_dry_run_or_a_refused_import_or_when_told_not_to(ledger, write):
    ledger.import_files(MEGA, dry_run=True)
    with pytest.raises(InputError, match=r"^bad\.csv:2"):
        ledger.import_files([MEGA, write(event_csv("2024-01-02 2886 dividend cash=much"), "bad.csv")])
    with pytest.raises(InputError):
        ledger.import_files(write(event_csv("2024-01-02 2886 dividend cash=1") + "2024-01-02,2886,dividend,2\n"))
    assert run(f"import {MEGA} --no-copy").exit_code == 0
    ledger.import_files(MEGA, keep_copies=False)
    assert ledger.events() and not Path("lifecycle.db.evidence").exists()


def test_importing_a_known_file_keeps_a_copy_that_is_missing_or_was_changed(ledger):
    ledger.import_files(MEGA, keep_copies=False)
    assert ledger.import_files(MEGA)[0].new == 0 and kept() == {HASH: BODY}
    Path("lifecycle.db.evidence", HASH).write_text("changed")
    ledger.import_files(MEGA)
    assert kept() == {HASH: BODY}


def test_the_facts_and_the_copy_are_of_the_same_bytes_though_the_file_changes(write):
    file = write(BODY)
    with Ledger(
        progress=lambda *_: file.write_text(event_csv("2020-01-02 2330 list symbol=CDF shares=2000"))
    ) as ledger:
        ledger.import_files(file)
        assert {(event.underlying, event.source_sha256) for event in ledger.events()} == {("2886", HASH)}
    assert kept() == {HASH: BODY} and file.read_bytes() != BODY


def test_a_copy_that_cannot_be_written_is_a_warning_and_the_import_stands(ledger, write):
    write("a file where the folder should be", "taken")
    result = run(f"import {MEGA} --evidence taken")
    assert result.exit_code == 0 and "no copy of it was kept in taken" in result.stderr
    assert ledger.import_files(MEGA)[0].new == 0


def test_the_folder_is_the_flags_or_else_the_variables(monkeypatch):
    monkeypatch.setenv("LIFECYCLE_EVIDENCE", "shared")
    run(f"import {MEGA} --evidence own")
    assert (kept("own"), kept("shared")) == ({HASH: BODY}, {})
    with Ledger(evidence="program") as ledger:
        ledger.import_files(MEGA)
    run(f"import {MEGA}")
    assert (kept("program"), kept("shared"), kept()) == ({HASH: BODY}, {HASH: BODY}, {})


def test_a_backup_has_the_copies_that_its_log_cites_and_a_restore_brings_them_back(ledger, load):
    ledger.import_files(MEGA)
    load("2020-01-02 2330 list symbol=CDF shares=2000")
    changed = ledger.events("2330")[0].source_sha256
    Path("lifecycle.db.evidence", changed).write_text("changed")
    Path("lifecycle.db.evidence", sha256(b"another store's").hexdigest()).write_text("another store's")
    (warning,) = ledger.backup("monday").warnings
    assert changed in warning and kept("monday/lifecycle.db.evidence") == {HASH: BODY}
    assert run("restore monday --db restored.db").exit_code == 0
    assert kept("restored.db.evidence") == {HASH: BODY}

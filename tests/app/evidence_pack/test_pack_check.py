"""An outsider's check passes on a pack as it was written, and fails, naming the file, after any edit."""

import io
import json
import re
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import chdir, closing
from hashlib import sha256
from pathlib import Path

import pytest
import tables
from helpers import MEGA, ask, event_csv, run
from packs import faults_after, files_of, lines, noted, packed, rows_of, zipped

from contract_lifecycle import InputError, Ledger
from contract_lifecycle.evidence_pack import check, verification


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """A pack with signed facts, a later fact that restates them, and a size that only a list's row gives."""
    with chdir(tmp_path_factory.mktemp("pack")), Ledger("store.db") as ledger:
        Path("list.csv").write_text(tables.underlyings("QA 2886 F 100", dated="2023年3月1日"), "utf-8")
        Path("late.csv").write_text(event_csv("2023-10-02 2886 dividend cash=0.5"))
        ledger.import_files([MEGA, "list.csv"])
        ledger.sign_off("2886", through="2023-12-31", reason="=1+1 <r>\r\n_x0041_", with_exceptions=True, by="@amy")
        ledger.import_files("late.csv")
        packed(ledger, "2886", "2023-01-01", "2023-12-31")
        return Path("pack.zip").read_bytes()


@pytest.fixture
def pack(written):
    Path("pack.zip").write_bytes(written)
    return files_of()


def outsider(*arguments):
    """Run the pack's own check.py with no site packages, on a terminal that has only ASCII."""
    command = [sys.executable, "-S", "-B", *arguments]
    return subprocess.run(command, capture_output=True, text=True, env={"PYTHONIOENCODING": "ascii"})


def test_the_check_runs_on_the_standard_library_unzipped_or_given_the_zip(pack):
    zipfile.ZipFile("pack.zip").extractall("unzipped")
    Path("unzipped/.DS_Store").touch()
    result = outsider("unzipped/check.py")
    assert (result.returncode, result.stdout) == (0, outsider("unzipped/check.py", "pack.zip").stdout)
    (signed,) = rows_of("sign-offs.jsonl")
    assert signed["facts_digest"] in result.stdout and sha256(pack["manifest.json"]).hexdigest() in result.stdout
    assert re.search(r"no sign-off covers:\n +\w+ dividend 2023-10-02\n", result.stdout)
    Path("unzipped/facts.jsonl").write_bytes(pack["facts.jsonl"].replace(b"1.24", b"1.25"))
    result = outsider("unzipped/check.py")
    assert result.returncode == 1 and "facts.jsonl: it does not have the SHA-256" in result.stdout
    assert outsider("unzipped/check.py", "unzipped/README.txt").returncode == 2


def test_any_file_that_is_edited_removed_or_added_is_named(pack):
    for name in pack.keys() - {"manifest.json"}:
        assert faults_after({name: pack[name] + b" "}, rehash=False)[0].startswith(f"{name}: it does not have")
        assert faults_after({name: None}) == [f"{name}: it is missing"]
    assert faults_after({"../up.txt": b""}) == ["../up.txt: manifest.json does not list it"]


def test_each_figure_is_re_performed_so_that_an_edit_fails_before_the_workbook_is_compared(pack):
    rows = rows_of()
    for number, row in enumerate(rows):
        for column in (column for column in check.FIGURES if column in row):
            edited = [*rows[:number], row | {column: f"{1 + int(float(row[column] or 0))}"}, *rows[number + 1 :]]
            first = faults_after({"adjustments.jsonl": lines(edited)})[0]
            assert first.startswith(f"adjustments.jsonl:{number + 1}: {column} is"), first


def test_a_step_cannot_be_left_out_or_begin_from_other_terms(pack):
    rows = rows_of()
    last = next(row for row in rows if row["to_symbol"] == "CL2")
    forged = [
        row | {"shares_before": "2000", "shares": "2000", "rights": "41.6545"} if row is last else row for row in rows
    ]
    assert "shares_before is 2000, but the facts give 2016" in faults_after({"adjustments.jsonl": lines(forged)})[0]
    for gone in rows:
        assert "adjustments.jsonl" in faults_after({"adjustments.jsonl": lines(r for r in rows if r is not gone)})[0]


@pytest.mark.parametrize("name", ["facts.jsonl", "excerpts.jsonl"])
def test_each_fact_is_tied_to_its_digest_or_id(pack, name):
    rows = rows_of(name)
    assert rows
    for number, row in enumerate(rows):
        edited = [*rows[:number], row | {"terms": row["terms"] | {"date": "2023-01-03"}}, *rows[number + 1 :]]
        assert faults_after({name: lines(edited)})[0].startswith(f"{name}:{number + 1}: ")


def test_a_signed_fact_cannot_be_changed_or_dropped_even_if_the_whole_chain_is_made_again(pack):
    def faults_once_chained(rows):
        manifest = json.loads(pack["manifest.json"])
        digests = manifest["other_digests"]
        for row in rows:
            if row["event"] == "signed_off":
                row["terms"]["log_digest"] = digests[str(row["terms"]["log_position"])]
            del row["digest"]
            previous = digests.setdefault(str(row["position"] - 1), "0" * 64)
            row["digest"] = digests[str(row["position"])] = sha256(previous.encode() + check.canonical(row)).hexdigest()
        manifest["log_digest"] = rows[-1]["digest"]
        return faults_after({"facts.jsonl": lines(rows), "manifest.json": json.dumps(manifest).encode()})

    edited = rows_of("facts.jsonl")
    edited[2]["terms"]["cash"] = "9"
    for rows in (edited, rows_of("facts.jsonl")[1:]):
        assert faults_once_chained(rows)[0].startswith("facts.jsonl: the facts are not those that the sign-off")


def test_a_source_is_tied_to_the_hash_that_its_facts_carry(pack):
    name = next(name for name in pack if name.endswith("mega-2886.csv"))
    assert pack[name] == MEGA.read_bytes()
    edited = pack[name].replace(b"1.24", b"1.25")
    manifest = pack["manifest.json"].replace(*(sha256(body).hexdigest().encode() for body in (pack[name], edited)))
    assert faults_after({name: edited, "manifest.json": manifest})[0].startswith(f"{name}: no fact was read from")
    manifest = json.loads(pack["manifest.json"])
    del manifest["files"][name]
    manifest["sources"] = [source for source in manifest["sources"] if source["file"] != name]
    assert "does not account for" in faults_after({name: None, "manifest.json": json.dumps(manifest).encode()})[0]


@pytest.mark.parametrize(
    ("sheet", "old", "new"),
    [
        (1, b"<v>2480</v>", b"<v>2481</v>"),
        (1, b",4)</f><v>2016</v>", b",4)</f><v>2017</v>"),
        (1, b",4)</f>", b",4)+1</f>"),
        (1, b"<t>unknown</t>", b"<t>33</t>"),
        (1, b"<t>CL1</t>", b"<t>CL3</t>"),
        (2, b"@amy", b"bob"),
        (3, b"<v>1000</v>", b"<v>0</v>"),
    ],
)
def test_each_cell_of_the_workbook_is_compared(pack, sheet, old, new):
    parts, part = files_of(io.BytesIO(pack["adjustments.xlsx"])), f"xl/worksheets/sheet{sheet}.xml"
    assert old in parts[part]
    (fault,) = faults_after({"adjustments.xlsx": zipped(parts | {part: parts[part].replace(old, new, 1)})})
    assert fault.startswith("adjustments.xlsx: row ") and f"of sheet {sheet}" in fault


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("working-paper.html", b"2,016", b"2,017"),
        ("README.txt", b"2023-12-31", b"2024-12-31"),
        ("excerpts.jsonl", b"list.csv", b"other.csv"),
        ("sign-offs.jsonl", b"2023-12-31", b"2024-12-31"),
        ("restatements.jsonl", b'"1000"', b'"0"'),
        ("manifest.json", b'"end": "2023-12-31"', b'"end": "2023-12-30"'),
        ("facts.jsonl", b'{"digest"', b"[" * 100_000),
        ("adjustments.jsonl", b'"2016"', b'"1e999999999"'),
    ],
    ids=range(8),
)
def test_the_other_files_are_tied_too_and_no_edit_breaks_the_check(pack, name, old, new):
    assert old in pack[name] and name in faults_after({name: pack[name].replace(old, new, 1)})[0]


def test_verify_needs_no_store_and_never_runs_the_packs_own_code(pack, monkeypatch):
    assert ask(f"verify pack.zip --expect {rows_of('sign-offs.jsonl')[0]['facts_digest']}")["ok"]
    assert "expected" in ask(f"verify pack.zip --expect {'0' * 64}", exit_code=1)["faults"][0]
    hostile = {"check.py": b"open('ran', 'w')"}
    faults_after(hostile, rehash=False)
    assert ask("verify edited.zip", exit_code=1)["faults"][0].startswith("check.py: ")
    assert "differs from check.py" in faults_after(hostile)[0]
    monkeypatch.setattr(verification, "checker", lambda: b"a later version")
    assert "not this version's" in Ledger().verify_pack("pack.zip").warnings[0]
    assert sorted(path.name for path in Path().iterdir()) == ["edited.zip", "pack.zip"]


def test_a_name_in_a_pack_reaches_no_terminal_as_control_characters(pack):
    faults_after({"\x1b[2Jname": b""})
    Path("check.py").write_bytes(pack["check.py"])
    for said in (run("verify edited.zip").stdout, outsider("check.py", "edited.zip").stdout):
        assert "[2Jname" in said and "\x1b" not in said


def test_what_is_no_pack_or_could_be_a_zip_bomb_is_refused(pack, monkeypatch):
    Path("other.zip").write_bytes(zipped({"manifest.json": b'{"format": "another"}'}))
    Path("half.zip").write_bytes(Path("pack.zip").read_bytes()[:5000])
    with zipfile.ZipFile("twice.zip", "w") as archive, pytest.warns(UserWarning):
        for name in (*pack, "facts.jsonl"):
            archive.writestr(name, pack[name])
    for name in ("other.zip", "half.zip", "twice.zip", "absent.zip", MEGA, "."):
        result = run(f"verify {name}")
        assert result.exit_code == 2 and "is no evidence pack" in result.stderr
    monkeypatch.setattr(check, "MOST_BYTES_AT_ONCE", 2**16)
    with zipfile.ZipFile("bomb.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("manifest.json", pack["manifest.json"])
        archive.writestr("zeros", bytes(2**22))
    with pytest.raises(InputError, match="over the limit"):
        Ledger().verify_pack("bomb.zip")


def test_a_retracted_sign_off_covers_nothing(ledger):
    ledger.import_files(MEGA)
    (signed,) = ledger.sign_off("2886", through="2023-12-31", reason="year end", with_exceptions=True)
    assert not noted(packed(ledger, "2886"), "sign")
    ledger.retract(signed.id, reason="too soon")
    assert len(noted(packed(ledger, "2886"), "no sign-off covers")) == 6 + 1 and not rows_of("sign-offs.jsonl")


@pytest.mark.parametrize("name", ["2886", None])
def test_an_edit_of_the_shared_tables_never_reaches_a_pack(ledger, name):
    ledger.import_files(MEGA)
    with closing(sqlite3.connect("lifecycle.db.tables", isolation_level=None)) as db:
        db.execute("UPDATE adjustments SET shares = '7777' WHERE shares = '2016'")
        db.execute("UPDATE events SET terms = replace(terms, '1.24', '7777')")
    assert 7777 in [row.shares for row in ledger.adjustments()]
    packed(ledger, name)
    assert not re.search(rb"\b7,?777\b", b"".join(files_of()[n] for n in (check.PAPER, check.ADJUSTMENTS, check.FACTS)))

"""What every store guarantees: an append-only chain, proof, backups, and all or nothing under faults."""

import gc
import json
import os
import signal
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing
from datetime import UTC, datetime
from hashlib import sha256
from pathlib import Path

import pytest
import tables
from helpers import DATA, MEGA, ask, day, event_csv, many_events, run, start

from contract_lifecycle import InputError, Ledger
from contract_lifecycle.replay.log import base

ROUND = DATA / "scenarios" / "round-1.csv"
pytestmark = pytest.mark.usefixtures("store")


@pytest.fixture
def mega(ledger):
    ledger.import_files([MEGA])
    return ledger.verify().digest


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE stored_events SET topic = 'x'",
        "DELETE FROM stored_events",
        "INSERT INTO stored_events (originator_id, originator_version, topic) VALUES ('fork', 6, 'x')",
        "INSERT INTO stored_events (originator_id, originator_version, topic) VALUES ('gap', 8, 'x')",
    ],
)
def test_the_database_itself_refuses_to_change_events(store, mega, statement):
    with pytest.raises(store.Refusal):
        store.sql(statement)
    assert ask("verify")["digest"] == mega


def test_topics_streams_and_digests_are_as_documented(store, ledger, mega):
    assert store.sql("SELECT originator_id, topic FROM stored_events WHERE originator_version = 3") == [
        ("2886", "contract-lifecycle:dividend")
    ]
    digest = "0" * 64
    for line in map(json.loads, ledger.export()):
        del line["digest"]
        text = json.dumps(line, sort_keys=True, separators=(",", ":"), ensure_ascii=False)
        digest = sha256((digest + text).encode()).hexdigest()
    assert digest == mega


def state_at(store, position):
    return bytes(store.sql("SELECT state FROM stored_events WHERE originator_version = ?", position)[0][0])


def put(store, position, state):
    store.sql("UPDATE stored_events SET state = ? WHERE originator_version = ?", state, position)


def swap(store):
    third, fourth = state_at(store, 3), state_at(store, 4)
    put(store, 3, fourth)
    put(store, 4, third)


TAMPERING = {
    "edited": lambda store: put(store, 3, state_at(store, 3).replace(b"1.24", b"1.25")),
    "respaced": lambda store: put(store, 3, state_at(store, 3).replace(b",", b", ")),
    "garbled": lambda store: put(store, 3, b"\xff{"),
    "refiled": lambda store: store.sql("UPDATE stored_events SET originator_id = '2330' WHERE originator_version = 3"),
    "removed": lambda store: store.sql("DELETE FROM stored_events WHERE originator_version = 3"),
    "reordered": swap,
}


@pytest.mark.parametrize("how", TAMPERING)
def test_verify_names_the_first_bad_event(store, ledger, mega, how):
    third = ledger.events()[2].id
    store.drop_guards()
    TAMPERING[how](store)
    result = ask("verify", exit_code=1)
    assert (result["ok"], result["first_bad_position"], result["digest"]) == (False, 3, None)
    assert result["first_bad_id"] == (third if how in ("edited", "respaced", "refiled") else None)
    assert "is damaged" in run("export").stderr


def test_expect_survives_appends_and_catches_a_cut_off_tail(store, load, mega):
    load("2024-01-02 2886 halt")
    longer = ask(f"verify --expect {mega}")["digest"]
    store.drop_guards()
    store.sql("DELETE FROM stored_events WHERE originator_version = 7")
    assert "cut short" in ask(f"verify --expect {longer}", exit_code=1)["faults"][0]
    assert "triggers" in ask(f"verify --expect {mega}")["warnings"][0]
    assert run("verify --expect abc").exit_code == 2


@pytest.mark.parametrize(
    "edit",
    [
        "UPDATE spans SET shares = '2017' WHERE symbol = 'CL2'",
        "DELETE FROM adjustments WHERE to_symbol = 'CL2'",
        "UPDATE events SET recorded_by = 'someone else'",
        "DROP VIEW succession",
    ],
)
def test_verify_catches_an_edited_table_and_rebuild_mends_it(ledger, mega, edit):
    with closing(sqlite3.connect(ledger.rebuild().tables, isolation_level=None)) as db:
        db.execute(edit)
    assert "differs from a replay" in ask("verify", exit_code=1)["faults"][0]
    run("rebuild")
    assert ask("verify")["ok"]


def overwrite_middle(path):
    content = path.read_bytes()
    path.write_bytes(content[:8192] + b"\xff" * (len(content) - 8192))


def edit(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        db.execute(statement)


def foreign(path):
    with Ledger("foreign.db") as other:
        other.import_files([ROUND])
    os.replace("foreign.db.tables", path)


DAMAGE = {
    "missing": Path.unlink,
    "garbage": lambda path: path.write_bytes(b"garbage" * 999),
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:9000]),
    "overwritten": overwrite_middle,
    "table dropped": lambda path: edit(path, "DROP TABLE spans"),
    "bad cell": lambda path: edit(path, "UPDATE spans SET shares = 'many'"),
    "bad message": lambda path: edit(path, "UPDATE spans SET message = '5'"),
    "older rules": lambda path: (edit(path, "UPDATE state SET rules = 'old'"), edit(path, "DELETE FROM spans")),
    "foreign": foreign,
}


@pytest.mark.parametrize("how", DAMAGE)
def test_damaged_tables_heal(how):
    run(f"import {MEGA}")
    DAMAGE[how](Path(ask("rebuild")["tables"]))
    assert ask("contracts CL2 --on 2023-12-08")[0]["shares"] == "2016"
    assert ask("verify")["ok"]


@pytest.fixture
def kept(mega):
    """Whether the tables are still the file that they were. A rebuild drops every table, this one among them."""
    path = Path(ask("rebuild")["tables"])
    edit(path, "CREATE TABLE mark (x)")

    def is_kept():
        with closing(sqlite3.connect(path)) as db:
            return bool(db.execute("SELECT 1 FROM sqlite_master WHERE name = 'mark'").fetchone())

    return is_kept


@pytest.mark.parametrize("command", ["contracts", "stream", "events", "underlyings", "check", "succession", "coverage"])
def test_a_name_in_another_encoding_is_a_plain_error(kept, command):
    result = run(f"{command} {os.fsdecode('兆豐金'.encode('big5'))}")
    assert (result.exit_code, "not in this terminal's encoding" in result.stderr, kept()) == (2, True, True)


@pytest.mark.parametrize("error", [ValueError, KeyError, OSError, sqlite3.OperationalError])
def test_an_error_of_the_callers_progress_function_is_its_own(kept, write, error):
    raised = error("the caller's")

    def progress(label, done, total):
        if label == "Folding":
            raise raised

    with Ledger(progress=progress) as ledger:
        more = write(event_csv("2024-01-02 2886 halt"))
        for work in (lambda: ledger.import_files([more]), ledger.rebuild, ledger.verify, ledger.as_known(3).contracts):
            with pytest.raises(error) as caught:
                work()
            assert (caught.value is raised, kept(), ledger.position) == (True, True, 6)


def test_a_fault_of_ours_leaves_sound_tables_alone(kept, ledger, monkeypatch):
    monkeypatch.setattr("contract_lifecycle.projections.contracts.live", lambda *_: int("a fault"))
    with pytest.raises(ValueError, match="a fault"):
        ledger.contracts()
    assert kept()


def test_the_garbage_collector_stays_on(ledger, monkeypatch):
    monkeypatch.setattr(gc, "disable", lambda: pytest.fail("the collector is the caller's to switch off"))
    ledger.import_files([MEGA])
    assert ledger.rebuild().events == 6


def test_a_store_of_a_newer_format_is_refused(store, mega):
    store.claim_format(4)
    for command in ("contracts", "verify", f"import {ROUND}"):
        result = run(command)
        assert result.exit_code == 2 and "is a store of format 4" in result.stderr
    assert store.sql("SELECT count(*) FROM stored_events") == [(6,)]


def test_an_export_restores_ids_times_and_digest(store, ledger, write, mega):
    beginning = write("\n".join(ledger.export()), "beginning.jsonl")
    ledger.correct(ledger.events()[2].id, {"cash": "1.25"}, reason="試算")
    run("export -o whole.jsonl")
    with Ledger(store.another().location) as copy:
        copy.import_files([beginning])
        (rest,) = copy.import_files(
            [write(Path("whole.jsonl").read_text("utf-8").replace("\n", "\r\n"), encoding="utf-16")]
        )
        assert (rest.new, rest.known, copy.import_files(["whole.jsonl"])[0].new) == (1, 6, 0)
        assert (copy.events(), copy.verify()) == (ledger.events(), ledger.verify())
        with pytest.raises(InputError, match="not the beginning"):
            copy.import_files([beginning])


def test_an_export_is_refused_by_another_log_or_with_a_broken_chain(store, ledger, write, mega):
    lines = list(ledger.export())
    with Ledger(store.another().location) as other:
        for broken in ([*lines[:2], *lines[3:]], [line.replace("1.24", "1.25") for line in lines], [*lines[:2], "{"]):
            with pytest.raises(InputError, match=":3: the chain is broken"):
                other.import_files([write("\n".join(broken))])
        other.import_files([MEGA])
        with pytest.raises(InputError, match="not the beginning"):
            other.import_files([write("\n".join(lines))])


@pytest.mark.parametrize("page", [3, 4])
def test_the_log_is_read_a_page_at_a_time_and_a_paused_export_blocks_no_writer(ledger, load, monkeypatch, mega, page):
    monkeypatch.setattr(base, "_PAGE", page)
    lines = ledger.export()
    first = next(lines)
    writer = threading.Thread(target=load, args=["2024-01-02 2886 halt"], daemon=True)
    writer.start()
    writer.join(60)
    assert [json.loads(line)["position"] for line in (first, *lines)] == [1, 2, 3, 4, 5, 6, 7]


def test_an_export_can_be_read_to_its_end_after_the_ledger_is_closed(ledger, monkeypatch, mega):
    monkeypatch.setattr(base, "_PAGE", 4)
    lines = ledger.export()
    first = next(lines)
    ledger.close()
    assert [json.loads(line)["position"] for line in (first, *lines)] == [1, 2, 3, 4, 5, 6]


def test_recorded_times_never_run_backwards(ledger, load, monkeypatch, mega):
    monkeypatch.setattr(type(ledger._store.log), "now", lambda _: datetime(2011, 1, 1, tzinfo=UTC))
    load("2024-01-02 2886 halt")
    *_, before, after = ledger.events()
    assert after.recorded_at > before.recorded_at


def reports(first, last):
    """Daily reports of the products that `many_events` lists, for some of June's days before the expiry."""
    symbols = {f"A{chr(65 + n)}F": "202306 202307 202309 202312 202403" for n in range(10)}
    days = [f"2023/06/{number:02}" for number in (1, 2, 5, 6, 7, 8, 9, 12, 13, 14)[first:last]]
    return "\n".join(tables.report(on, **symbols) for on in days)


@pytest.mark.long
def test_a_killed_import_is_all_or_nothing(store, write):
    big = write(many_events(0, 30)), write(reports(0, 10))
    began = time.monotonic()
    with start("import", *big, "--db", store.another().location) as whole:
        assert whole.wait() == 0
    took = time.monotonic() - began
    run(f"import {MEGA}")
    for share in (0.6, 0.85, 0.95):
        with start("import", *big) as process:
            time.sleep(took * share)
            process.send_signal(signal.SIGKILL)
        result = ask("verify")
        assert result["events"] in (6, 6 + 30 * 42 + 10)
        assert len(ask("adjustments --from 2023-07-03 --to 2023-07-03")) == (0 if result["events"] == 6 else 30)
    run(f"import {big[0]} {big[1]}")
    assert ask("verify")["events"] == 6 + 30 * 42 + 10


def killed_after_the_log(file):
    script = f"""
import gc
import os
from contract_lifecycle import Ledger
from contract_lifecycle.replay.log.base import Log
append = Log.append
Log.append = lambda log, records: (append(log, records), os.kill(os.getpid(), 9))
Ledger().import_files([{str(file)!r}])"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == -signal.SIGKILL


def test_a_kill_between_the_log_and_the_tables_loses_nothing(mega):
    killed_after_the_log(ROUND)
    assert len(ask("adjustments --to 2015-12-31")) == 27
    assert ask(f"verify --expect {mega}")["ok"]


def test_a_report_that_is_killed_there_is_seen_and_is_not_recorded_again(take, write):
    take(many_events(0, 10, closes=1), reports(0, 1))
    killed_after_the_log(second := write(reports(1, 2)))
    assert ask("contracts AAF --on 2023-06-02")[0]["seen_live"]
    assert (ask(f"import {second}")[0]["new"], ask("verify")["events"]) == (0, 10 * 3 + 2)


def test_five_writers_race_to_make_a_store_and_record_each_fact_once(write, monkeypatch):
    writers = []
    for n in range(5):
        monkeypatch.setenv("XDG_CACHE_HOME", os.path.abspath(f"desk-{n % 3}"))  # on PostgreSQL, each has its own tables
        files = write(many_events(n * 4, n * 4 + 10, closes=5)), write(reports(n, n + 4))
        writers.append(start("import", *files, "--json"))
    outputs = [writer.communicate() for writer in writers]
    assert [writer.returncode for writer in writers] == [0] * 5, outputs
    new = [sum(json.loads(out)[file]["new"] for out, _ in outputs) for file in (0, 1)]
    assert (new, ask("verify")["events"]) == ([26 * 7, 8 * 10], 26 * 7 + 8)  # eight days, of ten rows each


def test_readers_see_whole_states_during_a_write_and_a_rebuild(ledger, write, mega):
    counts = set()
    for command in (["import", write(many_events(0, 40))], ["rebuild"]):
        with start(*command) as process:
            while process.poll() is None:
                counts.add(len(ledger.contracts(on="2023-07-03")))
                time.sleep(0.005)
        assert process.returncode == 0
    assert counts == {8, 8 + 40 * 10}


def test_one_ledger_serves_many_threads(ledger, load, mega):
    seen = []

    def work(number):
        load(f"2024-01-{number + 1:02} 2886 closing_price price=40")
        seen.append(ledger.find("CL2", "202312", day("2023-12-08")).shares)

    threads = [threading.Thread(target=work, args=[number]) for number in range(8)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert (seen, ledger.verify().events) == ([2016] * 8, 14)

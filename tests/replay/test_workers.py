"""Worker processes give what one process gives, start only when asked, and leave nothing behind."""

import multiprocessing
import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path

import generated
import pytest
import tables
from helpers import ask, event_csv, run

from contract_lifecycle import InputError, Ledger
from contract_lifecycle.readers import files
from contract_lifecycle.replay.fact_loader import FactLoader
from contract_lifecycle.replay.workers import pool

SEEDS = range(int(os.environ.get("SEEDS", "8")) // 8)
THRESHOLDS = ("_SECONDS_WORTH_STARTING", "_SECONDS_OF_WARMING_UP", "_SECONDS_WORTH_SHARING")
# The same for a script: any work at all is worth sharing.
EAGER = f"from contract_lifecycle.replay.workers import pool\nvars(pool).update(dict.fromkeys({THRESHOLDS}, -1))\n"
MORE_COMPANIES = event_csv(
    "\n".join(f"2020-01-02 {9101 + n} list symbol=Z{c}F shares=2000" for n, c in enumerate("ABCD"))
)


@pytest.fixture
def eager(monkeypatch):
    for name in THRESHOLDS:
        monkeypatch.setattr(pool, name, -1)
    yield
    assert multiprocessing.active_children() == []


def forbid(monkeypatch, owner, name):
    """Make a function fail in this process. A worker is spawned, so it has the real one."""
    monkeypatch.setattr(owner, name, lambda *_: pytest.fail(f"{name} was not left to the workers"))


def stored_rows():
    """Every table's rows, in the order in which they were written."""
    with closing(sqlite3.connect("lifecycle.db.tables")) as db:
        names = db.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        return {name: db.execute(f"SELECT * FROM {name} ORDER BY rowid").fetchall() for (name,) in names}


@pytest.mark.parametrize("seed", SEEDS)
def test_workers_give_the_same_tables_and_views_as_one_process(ledger, write, monkeypatch, eager, seed):
    generated.fill(ledger, seed)
    ledger.import_files([write(MORE_COMPANIES)])
    ledger.rebuild()
    days = sorted({event.date for event in ledger.events(sheets=True)})
    day = days[len(days) // 2]

    def views(of):
        return [view.contracts(on=day) for view in (of.as_known(of.position - 1), of.as_known(announced_by=day))]

    on_one, views_on_one = stored_rows(), views(ledger)
    assert on_one["spans"] and on_one["row_ids"] and views_on_one[0]
    forbid(monkeypatch, FactLoader, "outcome")
    with Ledger(workers=3) as shared:
        shared.rebuild()
        assert stored_rows() == on_one
        assert views(shared) == views_on_one
        assert shared.verify().ok
        with closing(sqlite3.connect("lifecycle.db.tables", isolation_level=None)) as db:
            db.execute("UPDATE spans SET shares = '1' WHERE rowid = (SELECT max(rowid) FROM spans)")
        assert "spans differs" in shared.verify().faults[0]


def test_workers_read_an_import_as_one_process_does(write, monkeypatch, eager):
    lists = [tables.underlyings("CD 2330 F 2000", "CL 2886 F 2000", dated=f"2024年1月{day}日") for day in (2, 3, 4)]
    good = [write(text) for text in (MORE_COMPANIES, *lists)]
    bad = [*good, write("date,underlying,event,cash\n2024-02-30,2330,dividend,1"), "missing.csv", write("a,b\n1,2")]

    def outcome(ledger):
        with pytest.raises(InputError) as refused:
            ledger.import_files(bad, keep_copies=False)
        imported = ledger.import_files(good)
        return (
            str(refused.value),
            imported,
            [(event.id, event.source, event.source_sha256) for event in ledger.events()],
        )

    with Ledger("one.db") as alone:
        on_one = outcome(alone)
    assert [line.partition(":")[0] for line in on_one[0].splitlines()] == [str(file) for file in bad[-3:]]
    forbid(monkeypatch, files, "_read_drafts")
    with Ledger("shared.db", workers=2) as shared:
        assert outcome(shared) == on_one
        # The workers are still in the old folder, which has other files of the same names.
        os.mkdir("other")
        monkeypatch.chdir("other")
        moved = [write(event_csv(f"2024-03-0{n} 2330 closing_price price=7"), good[n].name) for n in (1, 2)]
        assert [row.new for row in shared.import_files(moved, dry_run=True)] == [1, 1]


def test_a_job_that_fails_raises_its_own_error_after_the_earlier_results(eager):
    with closing(pool.Workers(2)) as workers:
        results = workers.map(int, ["1", "2", "three", "4"])
        assert [next(results), next(results)] == [1, 2]
        with pytest.raises(ValueError, match="three"):
            next(results)


def test_the_work_goes_on_here_when_a_worker_is_killed(eager):
    with closing(pool.Workers(2)) as workers:
        results = workers.map(str, range(300))
        first = next(results)
        multiprocessing.active_children()[0].kill()
        assert [first, *results] == [f"{number}" for number in range(300)]


def test_the_work_goes_on_here_without_a_temporary_folder(eager, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", "missing")
    assert list(pool.Workers(2).map(abs, [-1, -2, -3])) == [1, 2, 3]


def test_short_work_starts_no_worker():
    with closing(pool.Workers(2)) as workers:
        assert sum(workers.map(abs, range(1000))) == 999 * 1000 // 2
        assert multiprocessing.active_children() == []


def test_the_library_uses_workers_only_when_asked_and_a_command_unless_told_not_to(write, monkeypatch, eager):
    counts = []
    monkeypatch.setattr(pool.Workers, "_in_workers", lambda self, *_: counts.append(self.count) or [])
    monkeypatch.setattr("contract_lifecycle.operations.open_store.core_count", lambda: 7)
    monkeypatch.setenv("LIFECYCLE_WORKERS", "5")
    with Ledger() as plain:
        plain.import_files([write(MORE_COMPANIES)])
    ask("rebuild --workers 1")
    assert counts == []
    ask("rebuild")
    ask("verify --workers 3")
    monkeypatch.delenv("LIFECYCLE_WORKERS")
    ask("rebuild")
    with Ledger(workers=None) as every_core:
        every_core.rebuild()
    assert counts == [5, 3, 7, 7]


@pytest.mark.parametrize("count", [0, -1, 1.5, "2", True])
def test_a_bad_number_of_workers_is_refused(monkeypatch, count):
    with pytest.raises(InputError, match="number of workers"):
        Ledger(workers=count)
    monkeypatch.setenv("LIFECYCLE_WORKERS", repr(count))
    refused = run("rebuild")
    assert refused.exit_code == 2 and "LIFECYCLE_WORKERS must be" in refused.stderr


def test_a_script_with_no_main_guard_is_told_so_and_does_its_work_once(write):
    write(MORE_COMPANIES, "events.csv")
    script = f"""{EAGER}
from contract_lifecycle import Ledger
with Ledger(workers=2) as ledger:
    print(ledger.import_files(["events.csv"])[0].new, len(ledger.underlyings()))"""
    done = subprocess.run([sys.executable, write(script, "script.py")], capture_output=True, text=True, timeout=100)
    assert (done.returncode, done.stdout) == (0, "4 4\n")
    assert "__main__" in done.stderr and "Traceback" not in done.stderr


@pytest.mark.parametrize("stop", ["Ctrl+C", "kill"])
def test_workers_in_the_middle_of_a_job_end_with_their_parent(write, stop):
    os.mkdir("temporary")
    script = f"""{EAGER}
import contextlib, time
if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt), contextlib.closing(pool.Workers(2)) as workers:
        for _ in workers.map(time.sleep, [0, 1000, 1000, 1000, 1000]):
            print("working", flush=True)"""
    with subprocess.Popen(
        [sys.executable, write(script, "script.py")],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"TMPDIR": str(Path("temporary").resolve())},
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a shell's background job ignores it
    ) as parent:
        try:
            assert parent.stdout.readline() == "working\n"
            assert os.listdir("temporary")
            os.killpg(parent.pid, signal.SIGINT) if stop == "Ctrl+C" else parent.kill()
            _, errors = parent.communicate(timeout=60)  # The pipes stay open for as long as any worker lives.
        finally:
            with suppress(ProcessLookupError):
                os.killpg(parent.pid, signal.SIGKILL)
    assert "Traceback" not in errors
    assert os.listdir("temporary") == []


def test_workers_give_the_same_panel_as_announced(ledger, take, eager, monkeypatch):
    actions = event_csv(
        "2024-05-07 9101 dividend stock=0.1 announced=2024-05-08\n2024-05-01 - complete until=2024-05-07"
    )
    take(MORE_COMPANIES, actions, tables.report("2024-05-06", ZAF="202405 202406 202409 202412 202503"))
    alone = ledger.panel(None, "2024-05-03", "2024-05-09", as_announced=True)
    forbid(monkeypatch, FactLoader, "facts_of")
    with Ledger(workers=2) as shared:
        assert shared.panel(None, "2024-05-03", "2024-05-09", as_announced=True).equals(alone) and alone.height

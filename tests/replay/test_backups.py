"""`backup` and `restore`, and a log that is older than its feed."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from follower import in_force
from helpers import MEGA, ask, event_csv, run
from stores import SQLiteStore

from contract_lifecycle import FeedWarning, InputError, Ledger
from contract_lifecycle.replay.feed import lag
from contract_lifecycle.replay.feed.appender import Appender

pytestmark = pytest.mark.usefixtures("store")
SPLIT = "2024-03-04 2886 split ratio=2"


@pytest.fixture
def published(store, ledger):
    ledger.import_files([MEGA])
    return ledger.publish()


def test_a_backup_is_a_store_with_the_same_log_and_feed(published, ledger):
    copy = ask("backup backups/today")
    assert sorted(file.name for file in Path("backups/today").iterdir()) == [
        "lifecycle.db",
        "lifecycle.db.evidence",
        "lifecycle.db.feed",
    ]
    assert (copy["events"], copy["digest"], copy["feed_position"]) == (6, ledger.digest, published.position)
    with Ledger(copy["store"]) as backup:
        assert backup.feed() == ledger.feed() and list(backup.export()) == list(ledger.export())
        assert (backup.verify().faults, backup.verify().warnings) == ((), ())


def test_a_store_with_no_feed_gets_none(ledger):
    ledger.import_files([MEGA])
    assert ledger.backup("copy").feed_position is None and not Path("copy/lifecycle.db.feed").exists()


def test_a_backup_overwrites_nothing(published, write):
    run("backup copy")
    before = Path("copy/lifecycle.db").read_bytes()
    for folder, fault in (("copy", "will not be overwritten"), (write("text"), "cannot write"), ("''", "to a folder")):
        refused = run(f"backup {folder}")
        assert refused.exit_code == 2 and fault in refused.stderr
    assert Path("copy/lifecycle.db").read_bytes() == before


def test_backups_made_while_a_writer_runs_each_verify(published, ledger, write):
    files = [write(event_csv(f"2024-03-{on:02} 2886 dividend stock=0.01")) for on in range(1, 29)]
    is_done, copies = threading.Event(), []

    def keep_writing():
        with Ledger() as writer:
            while files and not is_done.is_set():
                writer.import_files([files.pop()])

    writing = threading.Thread(target=keep_writing)
    writing.start()
    try:
        while len({copy.events for copy in copies}) < 4 and writing.is_alive():
            copies.append(ledger.backup(f"copy-{len(copies)}"))
    finally:
        is_done.set()
        writing.join()
    assert len({copy.events for copy in copies}) > 1
    for copy in {copy.events: copy for copy in copies}.values():
        with Ledger(copy.store) as backup:
            assert (backup.verify().faults, backup.verify().warnings, copy.warnings) == ((), (), ())
            assert backup.feed() == ledger.feed(limit=copy.feed_position)


def test_a_backup_waits_for_a_long_publication(published, ledger, load, monkeypatch):
    has_begun, finish = threading.Event(), Appender.finish

    def slowly(*given):
        has_begun.set()
        time.sleep(0.5)
        return finish(*given)

    monkeypatch.setattr(lag, "_CATCH_UP_SECONDS", 0)
    monkeypatch.setattr(Appender, "finish", slowly)
    with ThreadPoolExecutor(1) as pool, Ledger() as other:
        pool.submit(load, SPLIT)
        has_begun.wait(30)
        copy = other.backup("copy")
    assert (copy.events, copy.feed_position, copy.warnings) == (6 + 1, len(ledger.feed()), ())


def test_damage_is_not_backed_up(published, store):
    store.drop_feed_guards()
    store.feed_sql("DELETE FROM {events} WHERE originator_version = 4")
    assert "the feed in" in run("backup copy").stderr
    store.drop_guards()
    store.sql("UPDATE stored_events SET state = ? WHERE originator_version = 6", b"{}")
    assert "the log in" in run("backup copy").stderr and list(Path("copy").iterdir()) == []


def test_a_log_whose_last_event_cannot_be_read_is_not_taken_for_an_empty_one(store, ledger):
    ledger.import_files([MEGA])
    store.drop_guards()
    store.sql("UPDATE stored_events SET state = ? WHERE originator_version = 6", b"{}")
    for command in ("backup copy", f"restore {store.location} --db restored.db"):
        refused = run(command)
        assert refused.exit_code == 2 and "is damaged: its last event cannot be read" in refused.stderr
    assert not Path("copy/lifecycle.db").exists() and not Path("restored.db").exists()


@pytest.mark.parametrize("position", [2, 6])
def test_a_damaged_log_is_not_passed_off_as_restored(published, store, ledger, position):
    ledger.backup("sound")
    store.drop_guards()
    store.sql("UPDATE stored_events SET state = ? WHERE originator_version = ?", b"{}", position)
    refused = run("restore sound")
    assert refused.exit_code == 2 and "the log in" in refused.stderr and "into a new store" in refused.stderr


def test_the_manuals_way_to_replace_a_damaged_feed_loses_no_fact(published, store, ledger, load):
    ledger.backup("monday")
    load(SPLIT)
    store.drop_feed_guards()
    store.feed_sql("DELETE FROM {events} WHERE originator_version = 4")
    assert "the feed in" in run("restore monday").stderr
    new = store.another().location
    for command in (f"restore monday --db {new}", "export -o log.jsonl", f"import log.jsonl --db {new}"):
        assert run(command).exit_code == 0
    with Ledger(new) as restored, Ledger("monday/lifecycle.db") as monday:
        assert restored.verify().ok and restored.digest == ledger.digest
        assert restored.feed(limit=published.position) == monday.feed()
    assert in_force(ask(f"feed --db {new}")) == [event.id for event in ledger.stream()]


def test_a_sound_feed_outlives_its_damaged_log(ledger, load):
    ledger.import_files([MEGA])
    ledger.publish()
    ledger.backup("monday")
    load(SPLIT)
    ledger.backup("tuesday")
    Path("tuesday/lifecycle.db.feed").rename("new.db.feed")
    with Ledger("new.db") as restored:
        assert "restored from an older backup" in restored.restore("monday").warnings[0]
        assert restored.feed() == ledger.feed()


def test_a_restored_store_goes_on_from_the_same_positions(published, store, ledger, load, write):
    ledger.backup("monday")
    load(SPLIT)
    ledger.backup("tuesday")
    with Ledger(store.another().location) as restored:
        assert restored.restore("monday").feed_position == published.position
        assert restored.restore("tuesday/lifecycle.db").warnings == restored.restore("tuesday").warnings == ()
        assert (restored.feed(), restored.digest) == (ledger.feed(), ledger.digest)
        with pytest.raises(InputError, match="holds events that the backup lacks"):
            restored.restore("monday")
        restored.import_files([write(event_csv("2024-06-03 2886 halt"))])
        assert "halted" in {entry.type for entry in restored.feed(after=len(ledger.feed()))} and restored.verify().ok


def test_restore_refuses_what_is_no_backup_or_has_another_feed(store, ledger):
    ledger.import_files([MEGA])
    ledger.backup("other")
    ledger.publish()
    run("publish --db other/lifecycle.db")
    assert "holds another feed than the backup's" in run("restore other").stderr
    assert "does not hold exactly one backup" in run(f"restore {MEGA.parent}").stderr
    assert "is not a contract-lifecycle store" in run(f"restore {MEGA}").stderr
    assert "there is no backup at absent" in run("restore absent").stderr


@pytest.fixture
def restored_log(published, store, ledger, load, monkeypatch):
    """A store whose log has lost a split that the feed has published."""
    monkeypatch.setattr(lag, "_CATCH_UP_SECONDS", 0)
    ledger.backup("before")
    load(SPLIT)
    store.rewind_log(SQLiteStore("before/lifecycle.db"))
    return ledger.feed()


def test_after_the_log_is_restored_publish_says_so_and_withdraws_what_no_longer_holds(restored_log, ledger):
    status = ledger.status()
    assert status.feed_behind is None and "restored from an older backup" in status.warnings[0]
    assert "no longer hold" in ask("verify", exit_code=1)["faults"][0]
    assert "restored from an older backup" in ledger.restore("before").warnings[0]
    result = run("publish --json")
    assert "warning: the log has been restored from an older backup" in result.stderr
    assert ledger.feed()[: len(restored_log)] == restored_log
    assert ("withdrawn", "2024-03-04") in {(entry.type, str(entry.date)) for entry in ledger.feed()}
    assert in_force(ask("feed")) == [event.id for event in ledger.stream()]
    assert (ledger.status().feed_behind, ledger.verify().ok, ledger.publish().warnings) == (0, True, ())


def test_a_restored_log_that_has_grown_to_the_same_length_is_still_noticed(restored_log, ledger, load):
    with pytest.warns(FeedWarning, match="restored from an older backup"):
        load("2024-03-04 2886 split ratio=4")
    assert in_force(ask("feed")) == [event.id for event in ledger.stream()]


def test_importing_what_was_lost_withdraws_nothing(restored_log, ledger, load):
    with pytest.warns(FeedWarning, match="no longer hold: 0"):
        load(SPLIT)
    assert ledger.feed() == restored_log

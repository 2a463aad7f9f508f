"""The feed as it is stored: its pinned form, its guards, and what `verify` makes of damage."""

import json
import shutil
import sqlite3
from contextlib import closing
from decimal import Decimal
from hashlib import sha256
from pathlib import Path

import pytest
from helpers import DATA, MEGA, ask, day, run
from stores import SQLiteStore

from contract_lifecycle import FeedWarning, Rights, SecondSecurity, StoreError
from contract_lifecycle.replay.feed import entries

FIXTURE = DATA / "feed-format-1.db"  # a log, with its feed in the file beside it


@pytest.fixture
def published(store, ledger):
    ledger.import_files([MEGA])
    return ledger.publish("2023-12-31")


def test_a_feed_of_format_1_opens_whole_and_goes_on(store, ledger, load):
    store.copy(FIXTURE)
    store.copy_feed(Path(f"{FIXTURE}.feed"))
    before = ledger.feed()
    assert len(before) == 10 and [(entry.position, entry.withdraws) for entry in before if entry.withdraws] == [(4, 2)]
    terms = {(entry.date, s.symbol): s for entry in before if entry.type == "adjusted" for s in entry.series}
    dividend, rights = terms[day("2024-04-08"), "EX1"], terms[day("2024-04-10"), "EX1"]
    merged = terms[day("2024-04-12"), "QX1"]
    assert (dividend.shares, dividend.equity_adjustment) == (2000 * Decimal("1.05"), 2000 * 2)
    assert rights.rights == (Rights(2000 * Decimal("0.1"), 20, day("2024-05-20"), None),)
    assert merged.also == (SecondSecurity("9999A", 2000 * Decimal("0.1")),)
    assert (ledger.verify().faults, ledger.verify().warnings) == ((), ())
    assert ledger.publish("2024-04-15").position == len(before)  # the stored checksums still match
    load("2024-04-16 5678 halt")
    assert ledger.feed()[: len(before)] == before and ledger.feed(after=len(before))[0].type == "halted"
    assert ledger.verify().ok


def test_entries_are_still_written_as_format_1_has_them():
    source = SQLiteStore(shutil.copy(f"{FIXTURE}.feed", "fixture.feed"))
    rows, digest = source.sql("SELECT rowid, * FROM stored_events ORDER BY rowid"), "0" * 64
    for position, stream, version, topic, state in rows:
        entry = entries.from_fields(json.loads(state))
        assert entries.encode(entry) == state
        assert (position, stream, version) == (entry.position, entry.underlying, entry.version)
        assert topic == f"contract-lifecycle-feed:{entry.type}"
        digest = sha256(digest.encode() + state).hexdigest()
    assert source.sql("SELECT format, position, digest FROM checkpoint") == [(1, len(rows), digest)]
    run(f"import {MEGA}")
    run("publish")
    schema = "SELECT type, name, sql FROM sqlite_master ORDER BY name"
    assert SQLiteStore("lifecycle.db.feed").sql(schema) == source.sql(schema)


def test_the_logs_position_is_tracked_as_the_library_tracks_it(published, ledger, load):
    load("2024-01-02 2886 halt")
    with closing(ledger.feed_application()) as application:
        assert application.recorder.max_tracking_id("lifecycle_log") == 6 + 1


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE {events} SET topic = 'x'",
        "DELETE FROM {events}",
        "INSERT INTO {events} (originator_id, originator_version) VALUES ('2886', 1)",
        "INSERT INTO {events} (originator_id, originator_version) VALUES ('2886', 1000)",
    ],
)
def test_the_database_refuses_to_change_an_entry(published, store, statement):
    with pytest.raises(store.Refusal, match="the feed is append-only"):
        store.feed_sql(statement)


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        ("DELETE FROM {events} WHERE originator_version = 4", "the entry at position 4 is missing"),
        ("DELETE FROM {events} WHERE originator_version > 9", "the entry at position 10 is missing"),
        ("UPDATE {events} SET topic = 'x' WHERE originator_version = 2", "the entry at position 2 is missing or"),
        ((b'"shares":"2000"', b'"shares":"2001"'), "the entry at position 1 has been changed"),
        ((b'"last_trading_day":"2023-01-30"', b'"last_trading_day":"2023-01-18"'), "an entry has been changed since"),
        ((b'"date":"2023', b'"date":"x'), "the entry at position 1 is missing or cannot be read"),
        ((b"{", b"\xff"), "the entry at position 1 is missing or cannot be read"),
        ("UPDATE {checkpoint} SET checksums = '{{}}'", "its checkpoint does not match its entries"),
        ("UPDATE {checkpoint} SET through = 'soon'", "its checkpoint cannot be read"),
        ("UPDATE {checkpoint} SET format = NULL", "its checkpoint cannot be read"),
        ("INSERT INTO {events} (originator_id, originator_version) VALUES ('1', 1)", "it does not end at position"),
    ],
)
def test_verify_finds_damage_and_no_copy_passes_over_it(published, store, ledger, damage, fault):
    ledger.backup("sound")
    store.drop_feed_guards()
    if isinstance(damage, str):
        store.feed_sql(damage)
    else:
        ((state,),) = store.feed_sql("SELECT state FROM {events} WHERE originator_version = 1")
        store.feed_sql("UPDATE {events} SET state = ? WHERE originator_version = 1", state.replace(*damage))
    (found,) = ask("verify", exit_code=1)["faults"]
    assert fault in found and "backup into a new store" in found
    for command in ("restore sound", "backup damaged", f"restore {store.location} --db new.db"):
        refused = run(command)
        assert refused.exit_code == 2 and "is damaged" in refused.stderr


def test_a_feed_that_has_lost_its_last_entries_is_neither_read_short_nor_continued(published, store, ledger):
    store.drop_feed_guards()
    assert "the feed's triggers" in ledger.verify().warnings[0]
    store.feed_sql("DELETE FROM {events} WHERE originator_version > 9")
    for use in (ledger.feed, ledger.publish):
        with pytest.raises(StoreError, match="is damaged"):
            use()


def test_a_feed_of_a_newer_format_is_refused_and_the_log_still_takes_writes(published, store, ledger, load):
    store.feed_sql("UPDATE {checkpoint} SET format = 2")
    assert "feed of format 2, and this version reads format 1" in run("feed").stderr
    with pytest.warns(FeedWarning, match="upgrade to a newer"):
        assert load("2024-01-02 2886 halt").new == 1


def test_a_feeds_file_that_was_cut_short_is_a_fault(ledger):
    ledger.import_files([MEGA])
    ledger.publish()
    Path("lifecycle.db.feed").write_bytes(Path("lifecycle.db.feed").read_bytes()[:9000])
    assert "is damaged" in ask("verify", exit_code=1)["faults"][0] and "is damaged" in run("feed").stderr


def test_another_file_in_the_feeds_place_is_left_alone(ledger):
    ledger.import_files([MEGA])
    with closing(sqlite3.connect("lifecycle.db.feed")) as db:
        db.execute("CREATE TABLE mine (own)")
    for content in (Path("lifecycle.db.feed").read_bytes(), b"a note of my own, and no database at all"):
        Path("lifecycle.db.feed").write_bytes(content)
        assert "is not a contract-lifecycle feed" in run("publish").stderr
        assert Path("lifecycle.db.feed").read_bytes() == content
    Path("lifecycle.db.feed").write_bytes(b"")  # as a first `publish` leaves it if it is killed at once
    assert ledger.status().feed_position is None and ledger.publish().position > 0

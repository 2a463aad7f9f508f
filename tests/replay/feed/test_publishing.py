"""What `publish` appends, on both databases."""

import json
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import timedelta
from decimal import Decimal
from pathlib import Path

import pytest
import tables
from follower import in_force
from helpers import MEGA, ask, day, event_csv, many_events, run, start
from sites import serving

from contract_lifecycle import FeedWarning, InputError, Ledger, StoreError
from contract_lifecycle.projections import stream
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.replay import publishing
from contract_lifecycle.replay.feed.appender import Appender

pytestmark = pytest.mark.usefixtures("store")
OWN_FIELDS = {"position", "version", "log_position", "published_at", "withdraws"}
DIVIDEND = "2024-05-06 1234 dividend cash=2 stock=0.1"


@pytest.fixture(autouse=True)
def today(monkeypatch):
    def move_to(on):
        monkeypatch.setattr(arguments, "today", lambda: day(on))

    move_to("2024-05-06")
    return move_to


@pytest.fixture
def listed(store, load):
    load("2024-04-01 1234 list symbol=EXF shares=2000")


def summary(entries):
    return [(entry.type, str(entry.date)) for entry in entries]


def test_a_store_has_no_feed_until_the_first_publish(listed, ledger):
    assert ledger.status().feed_position is None and not list(Path().glob("*.feed"))
    for read in (ledger.feed, ledger.feed_application):
        with pytest.raises(StoreError, match="no feed yet; `lifecycle publish`"):
            read()
    # April expired on the 17th, its third Wednesday, and a new month was listed the next day.
    assert ask("publish") == {
        "published": 3,
        "withdrawn": 0,
        "position": 3,
        "through": "2024-05-13",
        "log_position": 1,
        "warnings": [],
    }
    assert summary(ledger.feed()) == [("listed", "2024-04-01"), ("expired", "2024-04-17"), ("listed", "2024-04-18")]


def test_publishing_needs_a_store():
    assert "there is no store" in run("publish").stderr and "there is no store" in run("feed").stderr
    assert not list(Path().glob("lifecycle.db*"))


def test_entries_are_the_stream_with_gapless_positions_and_versions(ledger, load):
    ledger.import_files([MEGA])
    load(f"2024-04-01 1234 list symbol=EXF shares=2000\n{DIVIDEND}")
    ledger.publish()
    entries = ask("feed")
    assert [{key: entry[key] for key in entry.keys() - OWN_FIELDS} for entry in entries] == ask("stream")
    assert [entry["position"] for entry in entries] == list(range(1, len(entries) + 1))
    for code in ("2886", "1234"):
        versions = [entry["version"] for entry in entries if entry["underlying"] == code]
        assert versions == list(range(1, len(versions) + 1)) and len(versions) > 3
    assert {(entry["log_position"], entry["withdraws"]) for entry in entries} == {(6 + 2, None)}
    # The stored text is passed on as it is, so it must be what the typed entries give.
    assert ask(f"feed --limit {len(entries)}") == entries


def test_a_correction_withdraws_what_no_longer_holds_and_then_adds_the_new(listed, ledger, load):
    ledger.publish()
    load(DIVIDEND)
    adjusted, _relisted = before = ledger.feed(after=3)
    assert {(s.symbol, s.shares, s.equity_adjustment) for s in adjusted.series} == {("EX1", 2200, 2000 * 2)}
    ledger.correct(ledger.events()[-1].id, {"stock": "0.05"}, reason="a slip")
    withdrawal, again = ledger.feed(after=5)
    assert (withdrawal.type, withdrawal.withdraws, withdrawal.version) == ("withdrawn", adjusted.position, 6)
    assert (withdrawal.id, withdrawal.date, withdrawal.series) == (adjusted.id, adjusted.date, adjusted.series)
    assert {s.shares for s in again.series} == {2000 * Decimal("1.05")} and again.log_position == 3
    assert ledger.feed(after=3, limit=2) == before


def test_an_event_that_holds_again_is_published_again(listed, ledger, load):
    load(DIVIDEND)
    ledger.publish()
    retraction = ledger.retract(ledger.events()[-1].id, reason="called off")
    assert [(entry.type, entry.withdraws) for entry in ledger.feed(after=5)] == [("withdrawn", 5), ("withdrawn", 4)]
    ledger.retract(retraction.id, reason="it was not")
    assert [entry.id for entry in ledger.feed(after=7)] == [entry.id for entry in ledger.feed(after=3, limit=2)]
    assert ledger.verify().ok


def test_a_source_that_agrees_and_a_report_with_no_news_publish_only_the_passing_days(
    listed, ledger, load, take, today
):
    load(DIVIDEND)
    published, sources = ledger.publish(), ledger.feed(after=3)[0].event_ids
    take(tables.twse("權息", "113/05/06", CashDividend="2", StockDividendRatio="0.1"))
    months = "202405 202406 202409 202412 202503"
    take(tables.report("2024/05/06", EXF=months, EX1=months))
    assert ledger.position > published.log_position and ledger.feed(after=published.position) == []
    assert ledger.feed(after=3)[0].event_ids == sources != ledger.stream(types="adjusted")[0].event_ids
    assert ledger.status().feed_behind == 0
    today("2024-05-09")  # May's expiry on the 15th, and the roll after it, are now within a week
    take(tables.report("2024/05/09", EXF=months, EX1=months))
    assert summary(ledger.feed(after=published.position)) == [("expired", "2024-05-15"), ("listed", "2024-05-16")]


def test_only_the_underlyings_that_changed_are_read_from_the_feed(ledger, write, load, today, monkeypatch):
    ledger.import_files([write(many_events(0, 5, closes=1))])
    ledger.publish()
    read, original = [], Appender.in_force
    monkeypatch.setattr(Appender, "in_force", lambda self, code: read.append(code) or original(self, code))
    today("2024-06-30")
    load("2024-01-03 1003 dividend cash=1")
    assert read == ["1003"] and in_force(ask("feed")) == [event["id"] for event in ask("stream")]


def test_the_last_day_never_moves_back_and_may_pass_the_tables(listed, ledger, load):
    assert ledger.publish("2024-04-17").position == 2
    assert (ledger.publish("2024-04-01").through, ledger.feed(after=2)) == (day("2024-04-17"), [])
    with closing(sqlite3.connect(ledger.rebuild().tables)) as db:
        far = day(db.execute("SELECT horizon FROM state").fetchone()[0]) + timedelta(40)
    with pytest.raises(InputError, match="more than 10 years ahead"):
        ledger.publish("2062-05-06")
    with pytest.MonkeyPatch.context() as real_today:
        real_today.setattr(arguments, "today", lambda: far - timedelta(400))
        ledger.publish(far)
        load(f"{far - timedelta(20)} 1234 halt")
    assert ledger.feed()[-1].date > far - timedelta(40)
    assert in_force(ask("feed")) == [event["id"] for event in ask(f"stream --to {far}")] and ledger.verify().ok


def test_a_dry_run_a_refused_file_and_a_rebuild_leave_the_feed_alone(listed, ledger, load, today):
    ledger.publish()
    before = ledger.feed()
    today("2024-07-01")
    load(DIVIDEND, dry_run=True)
    ledger.retract(ledger.events()[0].id, reason="a try", dry_run=True)
    with pytest.raises(InputError):
        load("2024-05-06 1234 dividend cash=-1")
    ledger.rebuild()
    assert ledger.feed() == before


def test_backfill_and_sync_each_publish_once_at_the_end(listed, ledger, monkeypatch):
    ledger.publish()
    published_from, original = [], publishing.publish
    monkeypatch.setattr(
        publishing, "publish", lambda *given: published_from.append(ledger.position) or original(*given)
    )
    with serving(monkeypatch, "TAIFEX_WEB", "TWSE_WEB", "TPEX_WEB", "TAIFEX", "TWSE", "TPEX") as server:
        title = "113年04月01日 至 113年05月06日"
        server.replies["TWT49U"] = tables.results("113/04/22|1234|50|48|2.000000|息|48", title=title)
        ledger.backfill("1234", "2024-04-01", "2024-05-06", pace=0, retries=0)
        assert published_from == [ledger.position] and summary(ledger.feed(after=3)) == [("adjusted", "2024-04-22")]
        server.replies["ContractAdj"] = tables.contract_adj("除息", cash="1", on="20240508")
        ledger.sync(pace=0, retries=0)
    assert published_from[1:] == [ledger.position] and summary(ledger.feed(after=4)) == [("adjusted", "2024-05-08")]


def test_a_failure_to_publish_is_a_warning_and_the_next_write_makes_up_for_it(listed, ledger, load, write, monkeypatch):
    ledger.publish()

    def fail(*_):
        raise StoreError("the disk is full")

    monkeypatch.setattr("contract_lifecycle.replay.feed.lag._CATCH_UP_SECONDS", 0)
    with pytest.MonkeyPatch.context() as full_disk:
        full_disk.setattr(Appender, "finish", fail)  # by then the entries have been saved, inside the transaction
        with pytest.warns(FeedWarning, match="the write succeeded, but .* the disk is full") as caught:
            ledger.import_files([write(event_csv(DIVIDEND))])
        assert caught[0].filename == __file__
        result = run(f"import {write(event_csv('2024-05-08 1234 halt'))}")
        assert result.exit_code == 0 and "warning: the write succeeded" in result.stderr
    assert ledger.feed(after=3) == [] and ledger.status().feed_behind == 2
    assert "it lacks 3, and has 0 that no longer hold; run `lifecycle publish`" in ask("verify", 1)["faults"][0]
    assert load(DIVIDEND).new == 0
    assert [entry.position for entry in ledger.feed(after=3)] == [4, 5, 6] and ledger.verify().ok


def test_publishers_and_writers_at_once_lose_and_double_nothing(ledger, write, monkeypatch):
    monkeypatch.setattr(arguments, "today", lambda: arguments.datetime.now(arguments.TAIPEI).date())
    ledger.import_files([write(many_events(0, 6, closes=1))])
    changes = [write(event_csv(f"2024-0{n + 1}-15 1001 dividend stock=0.{n + 1}")) for n in range(2)]
    for commands in ([["publish"]] * 3, [["publish"], *(["import", file] for file in changes)]):
        processes = [start(*command, "--json", text=True) for command in commands]
        outputs = [process.communicate() for process in processes]
        assert [(process.returncode, said) for process, (_, said) in zip(processes, outputs, strict=True)] == [
            (0, "")
        ] * 3
        if commands[-1] == ["publish"]:
            assert sum(json.loads(out)["published"] for out, _ in outputs) == len(ledger.stream())
    assert in_force(ask("feed")) == [event["id"] for event in ask("stream")]
    assert (ask("verify")["faults"], ask("verify")["warnings"]) == ([], [])


def test_a_publisher_that_was_overtaken_starts_again(listed, ledger, load, monkeypatch):
    ledger.publish("2024-04-01")
    original, overtaken = publishing._compared_by_checksum, []

    def after_another_publisher(*given):
        if not overtaken:
            overtaken.append(True)
            with Ledger() as other, ThreadPoolExecutor(1) as pool:
                assert pool.submit(other.publish, "2024-04-17").result().published == 1
        return original(*given)

    monkeypatch.setattr(publishing, "_compared_by_checksum", after_another_publisher)
    assert (ledger.publish().published, [entry.position for entry in ledger.feed()]) == (1, [1, 2, 3])


@pytest.mark.parametrize(
    "edit",
    [
        "UPDATE stream_entries SET shares = '9999' WHERE type = 'adjusted'",
        "DELETE FROM stream_entries WHERE type = 'adjusted'",
        "DELETE FROM stream_checksums",
    ],
)
def test_an_edit_to_the_tables_is_never_published(listed, ledger, load, edit):
    load(DIVIDEND)
    ledger.publish("2024-04-30")
    with closing(sqlite3.connect(ledger.rebuild().tables, isolation_level=None)) as db:
        db.execute(edit)
    assert (ledger.publish().withdrawn, {s.shares for s in ledger.feed(after=3)[0].series}) == (0, {2200})


def test_a_checksum_stands_for_a_set_of_ids():
    one, other = "00000000000000f0", "000000000000000f"
    assert stream.with_id(stream.with_id(0, one), other) == stream.with_id(stream.with_id(0, other), one) == 0xFF
    assert stream.with_id(0xFF, one) == 0x0F

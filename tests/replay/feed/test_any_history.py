"""Facts in any order, with corrections, retractions and kills. The follower is the example that users are given."""

import os
import pickle
import random
import runpy
import signal
import subprocess
import sys
from datetime import timedelta

import generated
import pytest
from eventsourcing.sqlite import SQLiteDatastore
from follower import in_force
from helpers import MEGA, ROOT, ask, many_events
from stores import SQLiteStore

from contract_lifecycle import InputError
from contract_lifecycle.language.numerals import plain

EXAMPLE = ROOT / "examples" / "contract_master.py"
SEEDS = range(300, 300 + int(os.environ.get("SEEDS", "8")) // 8)
KILLS = 4  # the most in one history, since each starts a process
# Makes one write, and kills itself on reaching a method: just before the call, or just after it.
KILLED_WRITER = """
import os, pickle, pkgutil, signal, sys
from contract_lifecycle import InputError, Ledger

(owner, method, is_after), write, arguments, keywords = pickle.load(sys.stdin.buffer)
owner = pkgutil.resolve_name(f"contract_lifecycle.replay.{owner}")
original = getattr(owner, method)

def killing(*given):
    if is_after:
        original(*given)
    os.kill(os.getpid(), signal.SIGKILL)

setattr(owner, method, killing)
try:
    getattr(Ledger(), write)(*arguments, **keywords)
except InputError:
    sys.exit(2)
"""
# Runs the example, and kills it inside a transaction: when it reads the series of the entry at position 250.
KILLED_FOLLOWER = """
import os, runpy, signal, sys
from contract_lifecycle import FeedEntry

def series(entry):
    return os.kill(os.getpid(), signal.SIGKILL) if entry.position == 250 else vars(entry)["series"]

FeedEntry.series = property(series, lambda entry, value: vars(entry).update(series=value))
runpy.run_path(sys.argv[1])["main"]("master.db")
"""
KILL_POINTS = (
    ("publishing", "publish", False),  # between the log and the feed
    ("feed.appender:Appender", "withdraw", True),  # with only the withdrawals saved
    ("feed.appender:Appender", "finish", True),  # with everything saved, and nothing committed
    ("log.base:Log", "append", True),  # before even the tables are committed
)


class SometimesKilled:
    """Stands for a ledger, and makes some of its writes in a process that is killed."""

    def __init__(self, ledger, chance):
        self.events, self.has_a_feed, self.was_killed, self.kills = ledger.events, False, False, 0
        self._ledger, self._chance = ledger, chance

    def __getattr__(self, write):
        def sometimes_killed(*arguments, **keywords):
            self.was_killed = False
            if self.kills == KILLS or not self.has_a_feed or self._chance.random() > 0.2:
                getattr(self._ledger, write)(*arguments, **keywords)
                return
            job = pickle.dumps((KILL_POINTS[self.kills], write, arguments, keywords))
            status = subprocess.run([sys.executable, "-c", KILLED_WRITER], input=job).returncode
            assert status in (0, 2, -signal.SIGKILL)  # 0 if the write had nothing to append or to publish
            if status == 2:
                raise InputError("refused")
            self.was_killed = status != 0
            self.kills += self.was_killed

        return sometimes_killed


def catch_up(example, ledger, most):
    """Open the contract master afresh, as after a crash, and apply up to so many entries from its stored position."""
    master = example["ContractMaster"](SQLiteDatastore("master.db"))
    master.create_table()
    if entries := ledger.feed(after=master.max_tracking_id("lifecycle_feed") or 0, limit=most):
        master.apply(entries)
    return master


def as_the_example_has_them(contracts):
    return sorted((c.symbol, c.month, plain(c.shares), plain(c.cash), c.status, c.series_id) for c in contracts)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_follower_that_resumes_ends_with_the_engines_contracts_and_no_entry_changes(store, ledger, seed):
    seed += 1000 * store.location.startswith("postgresql")  # another history on each database
    chance, example, stored = random.Random(seed), runpy.run_path(str(EXAMPLE)), []
    writer = SometimesKilled(ledger, chance)
    for _ in generated.grow(writer, seed):
        if not writer.has_a_feed:
            writer.has_a_feed = bool(ledger.publish())
        now = store.feed_sql(
            "SELECT {position}, originator_id, originator_version, topic, state FROM {events} ORDER BY 1"
        )
        assert now[: len(stored)] == stored and (now == stored or not writer.was_killed)
        stored = now
        if not writer.was_killed and chance.random() < 0.2:
            assert in_force(ask("feed")) == [event.id for event in ledger.stream()]
        catch_up(example, ledger, chance.choice([1, 50, 1000])).datastore.close()
    ledger.publish()
    master, events = catch_up(example, ledger, None), ledger.stream()
    assert writer.kills > 1 and any(entry.withdraws for entry in ledger.feed())
    assert in_force(ask("feed")) == [event.id for event in events]
    unusual = [event.date for event in events if event.type not in ("listed", "expired")]
    days = {*chance.sample(unusual, min(15, len(unusual))), *(event.date for event in chance.sample(events, 10))}
    compared = 0
    for on in (day + timedelta(shift) for day in sorted(days) for shift in (-1, 0) if day < events[-1].date):
        contracts = ledger.contracts(on=on)
        if not any(contract.status == "market_closed" for contract in contracts):
            assert sorted(master.contracts(str(on))) == as_the_example_has_them(contracts)
            compared += len(contracts)
    proof = ledger.verify()
    assert compared > 100 and (proof.faults, proof.warnings) == ((), ())


def test_the_example_survives_being_killed_and_follows_a_correction(ledger, write):
    ledger.import_files([MEGA, write(many_events(0, 20, closes=1))])
    ledger.publish()
    killed = subprocess.run([sys.executable, "-c", KILLED_FOLLOWER, EXAMPLE])
    master = runpy.run_path(str(EXAMPLE))["ContractMaster"](SQLiteDatastore("master.db"))
    # The example takes 100 entries at a time, so the kill at entry 250 undoes its third transaction.
    assert (killed.returncode, master.max_tracking_id("lifecycle_feed")) == (-signal.SIGKILL, 200)
    assert SQLiteStore("master.db").sql("SELECT max(position) FROM entries") == [(200,)]
    with subprocess.Popen([sys.executable, EXAMPLE, "master.db"]) as follower:
        try:
            master.wait("lifecycle_feed", ledger.status().feed_position, timeout=60)
            ledger.correct("2d1ac5", {"stock": "0.08"}, reason="a try")
            master.wait("lifecycle_feed", ledger.status().feed_position, timeout=60)
        finally:
            follower.kill()
    shown = subprocess.run([sys.executable, EXAMPLE, "master.db", "2023-12-08"], capture_output=True, text=True).stdout
    assert "CL2 202312 2160 0 trading CLF-202312-20230131\n" in shown  # 2,000 × 1.08
    assert shown.splitlines() == [" ".join(row) for row in as_the_example_has_them(ledger.contracts(on="2023-12-08"))]

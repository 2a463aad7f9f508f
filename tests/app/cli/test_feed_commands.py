"""`feed` and `status` as people and programs read them."""

import csv
import io
import json
import signal
import threading

import polars as pl
import pytest
from helpers import MEGA, ask, day, english_in, on_screen, run, start
from openpyxl import load_workbook

from contract_lifecycle import InputError, UnknownNameWarning, to_frame
from contract_lifecycle.readers.users import arguments

MERGER = """2023-01-30 2891 list symbol=CNF shares=2000
2023-10-02 2891 merger into=2886 ratio=0.5"""


@pytest.fixture
def published(ledger, load, monkeypatch):
    monkeypatch.setattr(arguments, "today", lambda: day("2023-12-24"))
    ledger.import_files([MEGA])
    return ledger.publish()


@pytest.mark.parametrize(
    "name", ["2886", "兆豐金", "2891", "cl", "CN", "CL1", "CNF", "CL1202312", "CLF-202312-20230131"]
)
def test_a_name_finds_what_it_finds_in_the_stream(published, load, name):
    load(MERGER)
    entries = ask(f"feed {name}")
    withdrawn = {entry["withdraws"] for entry in entries}
    holding = {entry["id"] for entry in entries if not entry["withdraws"] and entry["position"] not in withdrawn}
    assert holding == {event["id"] for event in ask(f"stream {name}")} != set()


def test_a_follower_of_the_successor_hears_that_a_merger_was_retracted(published, ledger, load):
    load(MERGER)
    (merger,) = [entry for entry in ledger.feed("2886") if (entry.underlying, entry.type) == ("2891", "adjusted")]
    ledger.retract(ledger.events()[-1].id, reason="called off")
    assert merger.position in {entry.withdraws for entry in ledger.feed("2886")}


def test_no_more_entries_an_unknown_name_and_a_position_past_the_end_are_told_apart(published, ledger):
    at_the_end = run(f"feed --after {published.position} --json")
    assert (at_the_end.exit_code, json.loads(at_the_end.stdout)) == (0, []) and "no entry after" in at_the_end.stderr
    assert [run(f"feed 9999 {flag}").exit_code for flag in ("", "--json", "--follow")] == [1, 1, 1]
    with pytest.warns(UnknownNameWarning):
        assert ledger.feed("9999") == []
    past = run(f"feed --after {published.position + 1} --json")
    assert (past.exit_code, past.stdout) == (2, "") and f"its last is {published.position}" in past.stderr


@pytest.mark.parametrize(
    "given", [{"after": -1}, {"after": "3"}, {"after": True}, {"after": 10**30}, {"limit": 0}, {"wait": -1}]
)
def test_bad_arguments_are_refused(published, ledger, given):
    with pytest.raises(InputError):
        ledger.feed(**given)


@pytest.mark.parametrize("options", ["--csv", "-o feed.json", "--limit 3"])
def test_follow_takes_no_other_format(published, options):
    assert "--follow writes JSON Lines" in run(f"feed --follow {options}").stderr


def test_a_program_can_wait_for_the_next_entry(published, ledger):
    assert ledger.feed(after=published.position, wait=0.05) == []
    later = threading.Timer(0.3, ledger.publish, ["2024-01-17"])
    later.start()
    assert [(e.type, e.date) for e in ledger.feed(after=published.position, wait=60)][-1] == (
        "expired",
        day("2024-01-17"),
    )
    later.join()


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_follow_writes_each_entry_as_a_line_when_it_comes_and_stops_cleanly(published, ledger, stop):
    with start("feed", "--after", published.position - 1, "--follow", text=True) as follower:
        try:
            lines = [follower.stdout.readline()]
            ledger.correct("2d1ac5", {"stock": "0.08"}, reason="a try")
            expected = ask(f"feed --after {published.position - 1}")
            lines += [follower.stdout.readline() for _ in expected[1:]]
        finally:
            follower.send_signal(stop)
        assert (follower.communicate(timeout=30), follower.returncode) == (("", ""), 0)
    assert list(map(json.loads, lines)) == expected and expected[1]["type"] == "withdrawn"


def test_every_format_has_the_entries_and_their_withdrawals(published, ledger):
    ledger.correct("2d1ac5", {"stock": "0.08"}, reason="a try")
    entries = ledger.feed()
    flat = [(entry.position, entry.type, s.series_id) for entry in entries for s in entry.series]
    rows = list(csv.DictReader(io.StringIO(run("feed --csv").stdout.lstrip("\ufeff"))))
    assert [(int(row["position"]), row["type"], row["series_id"]) for row in rows] == flat
    assert {row["withdraws"] for row in rows} == {str(entry.withdraws or "") for entry in entries}
    for suffix in ("xlsx", "parquet", "json"):
        assert run(f"feed -o feed.{suffix}").exit_code == 0
    assert load_workbook("feed.xlsx").worksheets[0].max_row == 1 + len(flat)
    assert pl.read_parquet("feed.parquet").equals(to_frame(entries))
    assert to_frame(entries)["withdraws"].to_list() == [entry.withdraws for entry in entries]
    shown = on_screen(f"feed --after {published.position}")[0]
    assert "withdrawn" in shown and "2,160" in shown and max(map(len, shown.splitlines())) <= 80


def test_the_tables_are_in_chinese_for_a_chinese_reader(published):
    for command in ("feed", "feed --wide", "status --max-age 1", "publish", "backup copy"):
        assert english_in("".join(on_screen(f"{command} --lang zh", columns=200))) == []


def test_status_says_how_fresh_the_sources_are_and_fails_when_they_are_too_old(published, ledger, load):
    status = ask("status")
    assert (status["complete_until"], status["age_days"], status["ok"]) == (None, None, True)
    assert status["problems"] == {"inert": 0, "unknown": 1, "disagreement": 0, "restated": 0}  # rights lack a price
    assert ask("status --max-age 3650", exit_code=1)["warnings"] == ["no day is known to be complete"]
    load("2023-01-30 - complete until=2023-12-20\n2023-06-01 9999 halt")
    status = ask("status --max-age 4")
    assert (status["complete_until"], status["age_days"], status["problems"]["inert"]) == ("2023-12-20", 24 - 20, 1)
    assert (status["log_position"], status["digest"]) == (6 + 2, ledger.digest)
    assert (status["feed_position"], status["feed_behind"], status["feed_through"]) == (
        published.position,
        0,
        "2023-12-31",
    )
    too_old = run("status --max-age 3 --json")
    assert too_old.exit_code == 1 and "over the limit of 3 days" in too_old.stderr and not ledger.status(3).ok
    assert run("status --max-age -1").exit_code == 2
    assert ask("status --known-at 6")["complete_until"] is None
    for options in ("--csv", "-o status.xlsx", "-o status.parquet"):
        assert run(f"status {options}").exit_code == 0


def test_status_warns_when_nothing_has_published_the_passing_days(published, ledger, monkeypatch):
    monkeypatch.setattr(arguments, "today", lambda: day("2024-01-01"))
    assert "only through 2023-12-31" in ledger.status().warnings[0]

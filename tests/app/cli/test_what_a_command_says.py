"""What commands say beside their answers, where the wrong words would mislead a clerk or an auditor."""

import hashlib
import io
from contextlib import redirect_stdout

import pytest
from helpers import MEGA, event_csv, on_screen, run

from contract_lifecycle.cli import lifecycle

PRODUCT = "2024-01-02 1234 list symbol=EXF shares=2000"


def test_many_warnings_of_one_kind_leave_room_for_another(write):
    inert = write(event_csv("\n".join(f"2024-03-05 {code} dividend cash=1" for code in range(2000, 2030))))
    unexplained = write(event_csv(f"{PRODUCT}\n2024-03-05 1234 observed symbol=EX1 months=202406"))
    *shown, rest = run(f"import {inert} {unexplained}").stderr.splitlines()
    assert len(shown) == 20 and "EX1 is live" in shown[-1] and "more warnings" in rest


def test_explain_gives_the_hashes_of_a_step_in_the_order_of_its_files(write):
    files = [write(event_csv(f"{PRODUCT}\n2024-03-05 1234 dividend stock=0.1"))]
    files.append(write(event_csv("2024-03-05 1234 rights_issue rights=0.1")))
    run(f"import {files[0]} {files[1]}")
    source, *hashes = [line.strip() for line in run("explain EX1 202406 --on 2024-03-05").stdout.splitlines()][-3:]
    files.sort(key=lambda file: source.index(str(file)))
    assert hashes == [
        f"SHA-256 of file {number}: {hashlib.sha256(file.read_bytes()).hexdigest()}"
        for number, file in enumerate(files, 1)
    ]


def test_a_restated_ratio_shows_its_shares_and_its_source_is_translated(ledger, load):
    load(f"{PRODUCT}\n2024-03-05 1234 dividend stock=0.1\n2024-01-02 - complete until=2024-12-31")
    ledger.sign_off(through="2024-06-30", reason="half year")
    dividend = next(event for event in ledger.events() if event.event == "dividend")
    ledger.correct(dividend.id, {"stock": "0.2345"}, reason="0.2345")
    assert f" {2469 - 2200} " in on_screen("restatements")[0]
    for command in ("restatements", "explain EX1 202406 --on 2024-03-05", "events"):
        shown = run(f"{command} --lang zh").stdout
        assert f"事件 {dividend.id[:8]} 的更正" in shown and "correction of" not in shown
        assert f"correction of {dividend.id}" in run(command).stdout


def test_the_last_complete_day_says_how_many_underlyings_reach_it(load):
    load(f"{PRODUCT}\n2024-01-02 1234 complete until=2024-06-28")
    load("2024-01-02 5678 list symbol=EYF shares=2000\n2024-01-02 5679 list symbol=EZF shares=2000")
    assert "the last complete day is 2024-06-28 for 1 of the 3 underlyings" in run("check").stderr


@pytest.mark.parametrize(("no_color", "has_colour"), [("", True), ("1", False)])
def test_no_color_turns_colours_off(monkeypatch, ledger, no_color, has_colour):
    ledger.import_files([MEGA])
    screen = io.StringIO()
    monkeypatch.setattr(screen, "isatty", lambda: True)
    monkeypatch.setenv("NO_COLOR", no_color)
    with redirect_stdout(screen), pytest.raises(SystemExit):
        lifecycle.main(["contracts", "CL1", "--on", "2023-08-10"], "lifecycle")
    assert ("\x1b[" in screen.getvalue()) is has_colour

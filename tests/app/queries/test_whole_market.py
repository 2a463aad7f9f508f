"""A question with no name says whether the whole market is known, and how many underlyings it looked at."""

import shutil
from dataclasses import replace

import pytest
from helpers import DATA, MEGA, ask, day, run
from openpyxl import load_workbook
from tables import api_list, report, ticks, underlyings

from contract_lifecycle import Ledger
from contract_lifecycle.readers.users import arguments

FUTURES = "202404 202405 202406 202409 202412"
OPTIONS = "202404 202405 202406"
MONDAY = "2024-04-01"


def listed(number, *products):
    return underlyings(*products or ("AA 1234 F 2000", "AB 5678 F 2000"), dated=f"2024年4月{number}日")


def futures(number, *symbols, **options):
    return report(f"2024/04/{number:02}", **dict.fromkeys(symbols or ("AAF", "ABF"), FUTURES), **options)


def known(ledger, number):
    (answer,) = {row.whole_market for row in ledger.contracts(on=f"2024-04-{number:02}")}
    return answer


@pytest.mark.parametrize(
    "question",
    [
        "contracts --on 2023-06-01",
        "adjustments --from 2023-03-01 --to 2023-03-31",
        "tradability --from 2023-06-01",
        "upcoming --on 2023-06-01",
        "stream --from 2023-06-01 --to 2023-06-02",
        "diff --from 2023-06-01 --to 2023-06-02",
        "coverage --to 2023-06-01",
        "succession",
    ],
)
def test_one_company_that_is_covered_is_not_the_whole_market(ledger, load, question):
    ledger.import_files([MEGA])
    load("2023-01-01 - complete until=2023-12-31")
    plain, required = run(question), run(f"{question} --require-whole-market")
    assert (plain.exit_code, required.exit_code) == (0, 1)
    assert (plain.stdout, plain.stderr) == (required.stdout, required.stderr)
    (line,) = [line for line in plain.stderr.splitlines() if line.startswith("warning")]
    assert "no source gives the whole market on" in line and "looked at only 1 underlying" in line
    for claim in ("took place", "nothing changes", "no contract changed", "no lifecycle event"):
        assert claim not in plain.stderr
    assert "whole market" not in run(f"{question} 2886").stderr
    assert run(f"{question} 2886 --require-whole-market").exit_code == 2


def test_completeness_and_the_whole_market_are_required_apart(load, take):
    take(listed(1))
    assert run(f"contracts --on {MONDAY} --require-whole-market").exit_code == 0
    assert run(f"contracts --on {MONDAY} --require-whole-market --require-complete").exit_code == 1
    load("2023-01-01 - complete until=2024-12-31")
    assert run("adjustments --from 2024-04-01 --to 2024-04-02 --require-complete").exit_code == 0
    assert run(f"adjustments --from {MONDAY} --to {MONDAY} --require-whole-market").stderr.splitlines() == [
        "no adjustment of any underlying took place from 2024-04-01 to 2024-04-01",
        "the whole market is known on 2024-04-01; this answer looked at 2 underlyings",
    ]
    before = run("contracts --on 2020-01-02 --require-whole-market")
    assert (before.exit_code, before.stdout) == (1, "") and "only 0 underlyings" in before.stderr


@pytest.mark.parametrize("question", ["diff --since 1", "upcoming --book book.csv"])
def test_the_flag_is_refused_where_the_market_is_not_asked_about(take, question):
    take(listed(1))
    result = run(f"{question} --require-whole-market")
    assert result.exit_code == 2 and "takes no NAME" in result.stderr


def test_only_a_whole_list_or_report_of_the_day_counts(ledger, take):
    take(
        listed(1),
        futures(2),
        futures(3),
        futures(9, "ABF", "TX"),  # it leaves out as many products as it shows
        futures(8, "AAF"),
        ticks("20240409 AAF 202404 090000", "20240409 ABF 202404 090000"),
    )
    take(futures(10, session="盤後"), listed(11).replace("\n註", "\n標的合計數：,,,3,1,,\n註"))
    assert [number for number in range(1, 12) if known(ledger, number)] == [1, 2, 3, 4, 5, 6, 7]
    assert ledger.contracts("1234", MONDAY)[0].whole_market is None
    row = ledger.contracts(on=MONDAY)[0]
    assert row == replace(row, whole_market=None)


def test_a_closed_day_goes_by_the_trading_day_before_or_by_its_own_list(ledger, take):
    take(listed(1), futures(3), listed(13), futures(15))  # The market was closed from the 4th to the 7th.
    rows = ledger.tradability(None, MONDAY, "2024-04-15")
    assert sorted({row.date.day for row in rows if row.whole_market}) == [1, 3, 4, 5, 6, 7, 13, 15]
    assert ask("adjustments --from 2024-04-03 --to 2024-04-07 --require-whole-market") == []
    assert ask("adjustments --from 2024-04-14 --to 2024-04-15 --require-whole-market") == []
    assert run("tradability --from 2024-04-14 --to 2024-04-15 --require-whole-market").exit_code == 1
    assert "on 2 days from 2024-04-02 to 2024-04-08" in run(f"adjustments --from {MONDAY} --to 2024-04-08").stderr


def test_options_are_needed_once_one_is_live(ledger, load, take):
    take(listed(1), futures(2), futures(3), futures(8))
    load("2024-04-03 1234 list symbol=AAO shares=2000\n2024-04-03 5678 list symbol=ABO shares=2000")
    take(*(report(f"2024/04/0{number}", options=True, AAO=OPTIONS, ABO=OPTIONS) for number in (8, 9)))
    take(api_list("AAF"), on=day("2024-04-10"))
    assert [known(ledger, number) for number in (2, 3, 8, 9, 10)] == [True, False, True, False, False]
    assert "the whole market's options on 2024-04-03" in run("contracts --on 2024-04-03").stderr


def test_a_reported_product_of_no_known_underlying_is_left_out(ledger, load, take):
    take(listed(1), futures(2, "AAF", "ABF", "ZEF"), futures(3, "AAF", "ABF", "ACF", "AC1", "ADF"))
    assert (known(ledger, 2), known(ledger, 3)) == (True, False)
    assert "2 of the reported products, such as ACF, ADF)" in run("contracts --on 2024-04-03").stderr
    load("2024-04-03 4321 list symbol=ACF shares=2000")
    (row,) = [event for event in ledger.events() if event.terms.get("symbol") == "ADF"]
    ledger.retract(row.id, reason="no such product")
    assert known(ledger, 3)
    assert not known(ledger.as_known(ledger.position - 1), 3)


def test_only_what_is_known_and_in_force_counts(ledger, take):
    take(listed(1))
    before = ledger.as_known()
    take(futures(2), listed(3))
    assert (known(before, 2), known(ledger, 2), known(ledger, 3)) == (False, True, True)
    assert [known(ledger.as_known(announced_by="2024-04-02"), number) for number in (2, 3)] == [True, False]
    (file,) = [event for event in ledger.events(sheets=True) if event.event == "daily_report"]
    retraction = ledger.retract(file.id, reason="the wrong day")
    for event in ledger.events():
        if event.event == "whole_list" and event.date.day == 3:
            ledger.retract(event.id, reason="filtered")
    assert (known(ledger, 2), known(ledger, 3)) == (False, False)
    ledger.retract(retraction.id, reason="it was right")
    assert known(ledger, 2)


def test_coming_days_go_by_the_day_of_the_question_or_today(ledger, load, take, monkeypatch):
    monkeypatch.setattr(arguments, "today", lambda: day("2024-04-02"))
    take(listed(1))
    load("2024-04-08 1234 dividend cash=1")
    questions = [f"{question} --require-whole-market" for question in ("upcoming", "stream", "upcoming --on tomorrow")]
    assert [run(question).exit_code for question in questions] == [1, 1, 1]
    assert run(f"upcoming --on {MONDAY} --require-whole-market").exit_code == 0
    take(futures(2))
    assert [run(question).exit_code for question in questions] == [0, 0, 0]
    assert [row.whole_market for row in ledger.upcoming()] == [True]
    assert [row.whole_market for row in ledger.adjustments()] == [False]
    assert run("contracts --on tomorrow --require-whole-market").exit_code == 1


def test_a_store_of_format_1_has_its_lists_and_reports_as_single_facts():
    with Ledger(shutil.copy(DATA / "format-1-daily.db", "old.db")) as old:
        days = sorted({event.date for event in old.events() if event.event == "whole_list"})
        assert {row.whole_market for row in old.contracts(on=days[0])} == {True}
        assert {row.whole_market for row in old.contracts(on=days[-1].replace(year=days[-1].year + 1))} == {False}


def test_files_carry_the_field_and_the_line(take):
    take(listed(1))
    assert ",also,disputed,whole_market,name," in run(f"contracts --on {MONDAY} --csv").stdout.splitlines()[0]
    assert run("contracts --on 2024-04-02 -o all.xlsx --require-whole-market").exit_code == 1
    notes = [value for label, value in load_workbook("all.xlsx")["About"].values if label == "Note"]
    assert "no source gives the whole market on 2024-04-02, so this answer looked at only 2 underlyings" in notes[0]

"""`sign-off`: what it records, and which days it refuses."""

import json
import sqlite3
from contextlib import closing
from hashlib import sha256

import pytest
import tables
from helpers import ask, day, event_csv, run

from contract_lifecycle import InputError, Ledger, NotFoundError

HISTORY = """
    2024-01-02 1234 list symbol=EXF shares=2000
    2024-03-01 5678 list symbol=EYF shares=2000
    2024-04-10 1234 dividend stock=0.1
    2024-04-11 5678 dividend cash=2
    2024-01-02 - complete until=2024-06-30
"""
SIGN = "sign-off --through 2024-06-30 --reason 'half year' --by mei"


@pytest.fixture(autouse=True)
def history(request, load):
    if "store" not in request.fixturenames:
        load(HISTORY)


def digest_of(ledger, *positions):
    lines = list(ledger.export())
    return sha256("".join(lines[position - 1].rstrip("\n") + "\n" for position in positions).encode()).hexdigest()


def test_it_is_an_event_with_who_why_the_days_and_the_digests(store, write):
    with Ledger(store.location) as ledger:
        ledger.import_files([write(event_csv(HISTORY))])
        position, digest = ledger.position, ledger.digest
        (signed,) = ask(f"{SIGN} 1234")
        event = ledger.events()[-1]
        assert (event.id, event.event, event.recorded_by, event.reason) == (
            signed["id"],
            "signed_off",
            "mei",
            "half year",
        )
        assert (str(event.date), str(event.terms["until"])) == ("2024-01-02", "2024-06-30")
        assert (signed["start"], signed["through"], signed["exceptions"]) == ("2024-01-02", "2024-06-30", [])
        assert (signed["position"], signed["digest"]) == (position, digest)
        assert (event.terms["log_position"], event.terms["log_digest"]) == (position, digest)
        assert signed["facts_digest"] == event.terms["facts_digest"] == digest_of(ledger, 1, 3)
        assert (store.claimed_format(), ledger.verify(digest).ok) == (3, True)


def test_without_a_name_it_signs_each_underlying_from_its_own_first_day(ledger, load):
    load("2024-08-01 9999 list symbol=EZF shares=2000")
    signed = ask(SIGN)
    assert [(row["underlying"], row["start"]) for row in signed] == [("1234", "2024-01-02"), ("5678", "2024-03-01")]
    assert [row["facts_digest"] for row in signed] == [digest_of(ledger, 1, 3), digest_of(ledger, 2, 4)]
    assert "5678" not in list(ledger.export())[-2].replace(signed[0]["digest"], "").split('"terms"')[1]


def test_a_merger_and_its_retraction_are_the_successors_facts_too(ledger, load):
    load("2024-05-20 5678 merger into=1234 ratio=0.5")
    ledger.retract(ledger.events()[-1].id, reason="called off")
    assert ask(f"{SIGN} 1234")[0]["facts_digest"] == digest_of(ledger, 1, 3, 6, 7)


def test_an_underlying_that_only_a_list_names_has_that_row_in_its_digest(ledger, take):
    take(*(tables.underlyings("EZ 9999 F 2000", "EX 1234 F 2000", dated=on) for on in ("2024/04/01", "2024/04/02")))
    row = ledger.events("9999")[0]
    (signed,) = ask(f"{SIGN} 9999")
    assert (row.date, ledger.events()[-1].terms["list_rows"]) == (day("2024-04-01"), (row.id,))
    assert signed["facts_digest"] == sha256(f"{row.id}\n".encode()).hexdigest()
    ledger.evidence("9999", output="pack.zip")
    checked = ask("verify pack.zip")
    assert checked["ok"] and row.id not in str(checked["unchecked"])


def test_it_changes_no_answer(ledger):
    def answers():
        return ledger.timeline(), ledger.stream(), ledger.coverage(), ledger.check(), ledger.underlyings()

    before = answers()
    ask(SIGN)
    assert answers() == before
    ledger.rebuild()
    assert answers() == before


def test_incomplete_days_are_refused_unless_they_are_recorded_as_exceptions(ledger):
    before, command = ledger.position, "sign-off 1234 --through 2024-07-31 --reason july"
    refused = run(command)
    assert (refused.exit_code, ledger.position) == (2, before)
    assert "2024-07-01 to 2024-07-31" in refused.stderr and "--with-exceptions" in refused.stderr
    (excepted,) = ask(f"{command} --with-exceptions")[0]["exceptions"]
    assert (excepted["kind"], excepted["start"], excepted["end"]) == ("incomplete", "2024-07-01", "2024-07-31")
    assert json.loads(list(ledger.export())[-1])["terms"]["exceptions"][0]["date"] == "2024-07-01"


def test_disputed_days_are_refused_until_the_dispute_is_accepted_or_recorded(ledger, load):
    load("2024-05-02 1234 observed symbol=EX1 months=202406 shares=2300")  # the dividend gives 2,000 × 1.1 = 2,200
    (problem,) = [found for found in ledger.check() if found.kind == "disagreement"]
    with pytest.raises(InputError, match=problem.id):
        ledger.sign_off(through="2024-06-30", reason="half year")
    assert ledger.sign_off("5678", through="2024-06-30", reason="another company")[0].exceptions == ()
    assert ledger.sign_off("1234", through="2024-03-31", reason="before it")[0].exceptions == ()
    (signed,) = ledger.sign_off("1234", through="2024-06-30", reason="half year", with_exceptions=True)
    assert [(found.kind, found.problem) for found in signed.exceptions] == [("disputed", problem.id)]
    ledger.accept(problem.id, reason="TAIFEX confirmed it")
    assert ledger.sign_off("1234", through="2024-06-30", reason="settled")[0].exceptions == ()


def test_a_company_that_merged_away_needs_no_source_for_the_days_after(ledger, load):
    load("2024-05-20 5678 merger into=1234 ratio=0.5")
    (signed,) = ledger.sign_off("5678", through="2025-12-31", reason="two years")
    assert (signed.through, signed.exceptions) == (day("2025-12-31"), ())
    assert ledger.coverage("5678", end="2025-12-31")[-1].end <= day("2024-05-20")


def test_edited_tables_cannot_hide_a_gap_or_reach_what_is_signed(ledger):
    honest = ask(f"{SIGN} 1234 --dry-run")
    with closing(sqlite3.connect("lifecycle.db.tables")) as db, db:
        assert db.execute("DELETE FROM gaps").rowcount
        assert db.execute("UPDATE spans SET shares = '9' WHERE shares = '2200'").rowcount
    for name in ("1234", ""):
        assert run(f"sign-off {name} --through 2024-07-31 --reason july").exit_code == 2
    assert ask(f"{SIGN} 1234")[0]["facts_digest"] == honest[0]["facts_digest"]
    ledger.rebuild()
    assert ledger.check() == []


@pytest.mark.parametrize(
    ("arguments", "exit_code", "words"),
    [
        ("--through 2099-01-01 --reason x --with-exceptions", 2, "2099-01-01"),
        ("--through 2024-06-30 --reason ' '", 2, "reason"),
        ("--reason x", 2, "--through"),
        ("4321 --through 2024-06-30 --reason x", 1, "4321"),
        ("5678 --through 2024-02-01 --reason x", 1, "nothing to sign"),
        ("--through 2024-06-30 --reason x --dry-run", 0, "nothing was written"),
    ],
)
def test_nothing_is_recorded_by_bad_usage_or_a_dry_run(ledger, arguments, exit_code, words):
    before, result = ledger.position, run(f"sign-off {arguments}")
    assert (result.exit_code, words in result.stderr, ledger.position) == (exit_code, True, before), result.stderr


def test_a_sign_off_cannot_be_corrected_or_written_in_an_event_file(ledger, load):
    (signed,) = ledger.sign_off("1234", through="2024-03-31", reason="a quarter")
    with pytest.raises(InputError, match="retract it or sign again"):
        ledger.correct(signed.id, {"until": "2024-06-30"}, reason="more")
    with pytest.raises(InputError):
        load("2024-01-02 1234 signed_off until=2024-06-30")
    with pytest.raises(NotFoundError):
        ledger.sign_off(through="2023-01-01", reason="too early")

"""A day of a report or a list is one event, whose rows are still cited, listed and amended one by one."""

import json
from hashlib import sha256
from pathlib import Path

import pytest
import tables
from helpers import ask, day, months, run

from contract_lifecycle import InputError, Ledger
from contract_lifecycle.domain.facts.daily_files import DailyFile
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.replay.log import hash_chain

APRIL = "202404 202405 202406 202409 202412"
SHORT = "202404 202405 202406 202409"


@pytest.fixture
def listed(take):
    take(tables.underlyings("EX 1234 F 2000", "EY 5678 F 2000"))


def report(on, ex=APRIL):
    return tables.report(on, EXF=ex, EYF=APRIL, TXF="202404")


def last_sheet(ledger):
    return ledger.events(sheets=True)[-1]


def test_a_row_has_the_id_and_terms_of_the_event_that_it_stands_for(listed, take, ledger):
    (imported,) = take(report("2024/04/02"))
    fact = '["reported",{"date":"2024-04-02","months":MONTHS,"publisher":"TAIFEX","symbol":"EXF"}]'
    fact = fact.replace("MONTHS", json.dumps(APRIL.split(), separators=(",", ":")))
    in_list, row = ledger.events("1234")
    assert (row.id, row.date, row.source) == (sha256(fact.encode()).hexdigest()[:16], day("2024-04-02"), "file-2.csv:2")
    assert (in_list.terms["shares"], row.terms["months"]) == (2000, tuple(APRIL.split()))
    assert (imported.new, imported.waiting, ledger.position) == (3, 1, 2)  # TX is no stock's prefix
    assert ledger.events(row.id) == [row]
    assert [event.event for event in ledger.events("1234", sheets=True)] == ["underlying_list", "daily_report"]
    assert [event.source for event in ledger.events(row.sheet) if event.sheet] == [
        f"file-2.csv:{n}" for n in (2, 7, 12)
    ]


def test_explain_cites_the_file_its_hash_and_the_day(listed, take, ledger):
    take(report("2024/04/02"), report("2024/04/03"))
    step = ledger.explain("EYF", "202406", "2024-04-03")[-1]
    digest = sha256(Path("file-2.csv").read_bytes()).hexdigest()
    assert (step.date, step.source, step.source_sha256) == (day("2024-04-02"), "file-2.csv:7", (digest,))
    assert digest in run("explain EYF 202406 --on 2024-04-03").stdout


def test_a_wrong_report_is_retracted_whole_and_is_still_known_as_it_was(listed, take, ledger):
    take(report("2024/04/02", SHORT))
    wrong = last_sheet(ledger)
    undone = ledger.retract(wrong.id, reason="filtered")
    assert [(change.change, change.month) for change in undone.changes][:1] == [("listed", "202412")]
    assert [months(ledger.as_known(at), "EXF", "2024-04-03") for at in (1, 2, 3)] == [APRIL, SHORT, APRIL]
    _, row, retraction = ledger.events("1234")
    assert (row.in_force, retraction.supersedes) == (False, wrong.id)
    with pytest.raises(InputError, match=f"is a row of {wrong.id}, which was retracted by {retraction.id}"):
        ledger.retract(row.id, reason="again")
    assert take(report("2024/04/02", SHORT))[0].new == 0
    ledger.retract(retraction.id, reason="it was right")
    assert months(ledger, "EXF", "2024-04-03") == SHORT


@pytest.mark.parametrize("right_first", [True, False])
def test_the_right_report_stands_whole_once_the_wrong_one_is_retracted(listed, take, ledger, right_first):
    take(report("2024/04/02", SHORT))
    wrong = last_sheet(ledger).id
    if right_first:
        assert [(r.new, r.known) for r in take(report("2024/04/02"))] == [(1, 2)]
    ledger.retract(wrong, reason="filtered")
    if not right_first:
        take(report("2024/04/02"))
    assert months(ledger, "EXF", "2024-04-02") == APRIL
    assert ledger.explain("EYF", "202406", "2024-04-02")[-1].source == "file-3.csv:7"


def test_one_row_is_corrected_and_the_others_stand(listed, take, ledger):
    take(report("2024/04/02", SHORT))
    row = ledger.events("EX")[-1]
    with pytest.raises(InputError, match="is a whole day of a file"):
        ledger.correct(row.sheet, {"date": "2024-04-03"}, reason="misdated")
    correction = ledger.correct(row.id[:7], {"months": APRIL}, reason="cut off")
    assert [(event.id, event.in_force) for event in ledger.events(correction.id)] == [
        (row.id, False),
        (correction.id, True),
    ]
    assert "cut off" in ledger.explain("EXF", "202412", "2024-04-02")[-1].superseded[0]
    assert ledger.find("EYF", "202412", "2024-04-02").seen_live
    assert [result.new for result in take(report("2024/04/02", SHORT), report("2024/04/02"))] == [0, 0]
    run("export -o log.jsonl")
    with Ledger("copy.db") as copy:
        copy.import_files(["log.jsonl"])
        assert (copy.events(), copy.verify()) == (ledger.events(), ledger.verify())


def test_a_report_is_not_heard_before_its_day(listed, take, ledger):
    take(report("2024/04/03", SHORT))
    heard = [ledger.as_known(announced_by=on) for on in ("2024-04-02", "2024-04-03")]
    assert [months(view, "EXF", "2024-04-08") for view in heard] == [APRIL, SHORT]
    assert [len(view.events("1234")) for view in heard] == [1, 2]


def test_a_day_of_the_whole_market_takes_a_few_kilobytes(take, write):
    prefixes = [chr(65 + n // 26) + chr(65 + n % 26) for n in range(300)]
    days = [f"2024/04/{number:02}" for number in (1, 2, 3, 8, 9, 10, 11, 12, 15, 16)]
    take(tables.underlyings("EX 1234 F 2000"))
    before = Path("lifecycle.db").stat().st_size
    take(*(tables.report(on, **{f"{prefix}F": APRIL for prefix in prefixes}) for on in days))
    assert (Path("lifecycle.db").stat().st_size - before) / len(days) < 5_000_000 / 250 / 4


@pytest.mark.parametrize(
    "rows",
    [
        ("reported|202404|EXF EYF",),  # a line is lacking
        ("reported|202405 202404|EXF",),
        ("reported|2024|EXF",),
        ("reported|202404|E",),
        ("dividend|1|EXF",),
        ("in_list|1234|EXF",),
    ],
)
def test_an_export_with_a_sheet_that_we_could_not_write_is_refused(write, rows):
    sheet = DailyFile.model_construct(
        event="daily_report", date=day("2024-04-02"), publisher="TAIFEX", rows=rows, lines="2"
    )
    record = Record("0" * 16, 1, "sheets", sheet, "2024-04-02T00:00:00.000000+00:00", "me", "a.csv")
    forged = write(hash_chain.encode(hash_chain.seal(record, hash_chain.GENESIS)))
    assert ":1: the chain is broken" in run(f"import {forged}").stderr


def test_the_command_lists_sheets_for_a_retraction(listed, take):
    take(report("2024/04/02", SHORT))
    sheet = ask("events --sheets")[-1]
    assert (sheet["event"], sheet["rows"], ask("events EX")[-1]["sheet"]) == ("daily_report", 3, sheet["id"])
    assert run(f"retract {sheet['id']} --reason filtered").exit_code == 0
    assert len(ask("contracts EXF --on 2024-04-03")) == 5


def test_a_corrected_list_is_known_later_as_it_was_then(ledger, take, load):
    take(tables.underlyings("EX 1234 F 2000", "EY 5678 F 2000", dated="2025年3月3日"))
    take(tables.underlyings("EX 1234 F 2000", dated="2025年3月10日"))
    whole = [event for event in ledger.events() if event.event == "whole_list" and event.terms["kind"] == "future"]
    ledger.correct(whole[-1].id, {"date": "2025-03-11"}, reason="a day later")
    load("2025-03-04 1234 closing_price price=5")
    for view in (ledger, ledger.as_known(ledger.position - 1)):
        assert view.find("EYF", "202503", "2025-03-12").status == "unknown"

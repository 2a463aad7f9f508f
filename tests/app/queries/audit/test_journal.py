from datetime import datetime, timedelta

import pytest
import tables
from helpers import MEGA, NOTICE, ask, english_in, on_screen, run
from openpyxl import load_workbook

from contract_lifecycle import InputError
from contract_lifecycle.domain.model.calendar import TAIPEI

MONTHS = "202312 202401 202403 202406 202409"
TWINS = {"2024-01-03": 1116, "2024-01-04": 1244}  # closing prices whose events' ids begin alike


@pytest.fixture
def amended(ledger, write):
    """Six events by amy, then bob's correction, and amy's retraction of it."""
    ledger.import_files([write(MEGA.read_text("utf-8").replace("0.008", "0.08"))], by="amy")
    mended = ledger.correct(ledger.events()[2].id, {"stock": "0.008"}, reason="a zero was lost", by="Bob")
    return mended, ledger.retract(mended.id, reason="too soon", by="amy")


def positions(options):
    return [event["position"] for event in ask(f"events {options}")]


def test_the_filters(ledger, amended):
    at = ledger.events()[6].recorded_at
    today = ledger.events()[0].recorded_at.astimezone(TAIPEI).date()
    assert positions("--corrections") == positions("--since 6") == positions(f"--since {at.isoformat()}") == [7, 8]
    assert positions("--by bob") == [7] and positions("2886 --corrections --by AMY") == [8]
    assert positions(f"--since {today}") == list(range(1, 9)) and positions(f"--since {today + timedelta(2)}") == []
    assert positions("--corrections --known-at 7") == [7] and positions("--since 999999999999") == []
    nobody = run("events 2886 --by carol")
    assert (nobody.exit_code, nobody.stderr) == (0, "no recorded event fits\n")
    assert run("events 9999 --corrections").exit_code == 1


def test_a_sheets_rows_are_filtered_with_it(ledger, amended, take):
    take(tables.report("2023/12/11", CLF=MONTHS, CDF=MONTHS), by="job")
    take(tables.report("2023/12/12", CLF=MONTHS, CDF=MONTHS), by="amy")
    assert [(e.event, e.date.day) for e in ledger.events(2886, by="job")] == [("reported", 11)]
    assert [(e.event, e.date.day) for e in ledger.events(2886, since=9, sheets=True)] == [("daily_report", 12)]
    assert len(ledger.events(since=8)) == 2 * 2


def test_a_correction_has_before_after_and_what_was_reported_at_the_time(ledger, amended, load):
    load("2023-09-01 2886 split ratio=2")
    mended, withdrawn = ledger.events(corrections=True)
    stock = [str(version.terms["stock"]) for c in (mended, withdrawn) for version in (c.before, c.after)]
    assert stock == ["0.08", "0.008", "0.008", "0.08"]
    assert (mended.changes, withdrawn.changes) == tuple(amendment.changes for amendment in amended)
    assert "shares 2,160 → 2,016" in [change.detail for change in mended.changes]  # 2,000 × 1.08, and × 1.008


@pytest.mark.parametrize("target", ["market_closed", "daily_report", "reported", "complete"])
def test_a_retraction_of_any_kind(ledger, load, take, target):
    ledger.import_files([MEGA])
    load("2023-12-20 - market_closed\n2023-12-01 - complete until=2023-12-31")
    take(tables.report("2023/12/11", CLF=MONTHS, CL1="202312", CL2="202312"))
    event = next(e for e in ledger.events(sheets=target != "reported")[::-1] if e.event == target)
    reported = ledger.retract(event.id[:8], reason="wrong")
    (found,) = ledger.events(corrections=True)
    assert (found.before.id, found.after, found.changes) == (event.id, None, reported.changes)
    assert bool(found.changes) == (target != "complete")


def test_people_read_who_when_and_why_in_taipei_and_json_keeps_utc(ledger, amended):
    (row,) = ask(f"events {amended[0].id[:6]} --by bob")
    at = datetime.fromisoformat(row["recorded_at"])
    said = f"{at + timedelta(hours=8):%Y-%m-%d %H:%M:%S} in Taipei"
    assert at.utcoffset() == timedelta(0)
    for command in ("events --corrections", f"events {amended[0].id[:6].upper()}"):
        shown = " ".join(run(command).stdout.split())
        assert f"recorded by Bob at {said}: a zero was lost" in shown and "stock 0.08 0.008" in shown
        assert "CL1 202312 shares 2,160 → 2,016" in shown
    assert said in on_screen("events")[0] and said in run("explain CL2L3 --on 2023-12-08 --known-at 7").stdout
    assert english_in(on_screen("events --corrections --by amy --lang zh")[0].replace("too soon", "")) == []
    run("events --corrections -o out.xlsx")
    book = load_workbook("out.xlsx")
    assert book.sheetnames == ["Answer", "Changed terms", "Changed contracts", "About"]
    assert list(book["Changed terms"].values)[1] == (amended[0].id, "stock", "0.08", "0.008")


def test_a_notice_is_a_table_of_its_contracts(take):
    take(NOTICE)
    for shown in (run("events").stdout, on_screen("events")[0]):
        assert "symbol=" not in shown and "100.5  settlement" in shown and "relisted  EXF" in shown
    assert "renamed EXF EX1 202405 2,000 0 2,000 100.5 settlement" in " ".join(run("events").stdout.split())
    assert ask("events")[0]["renames"][0]["to_symbol"] == "EX1"


def test_an_id_may_be_cut_short_only_while_it_is_unique(ledger, load):
    load("2024-01-02 1234 list symbol=EXF shares=2000")
    load("\n".join(f"{on} 1234 closing_price price={price}" for on, price in TWINS.items()))
    _, first, second = ledger.events()
    assert first.id[:6] == second.id[:6] and first.id[:8] != second.id[:8]
    assert ledger.events(second.id[:8]) == [second]
    for ask_for in (ledger.events, lambda id: ledger.retract(id, reason="which")):
        with pytest.raises(InputError, match=f"more than one event.*{first.id}"):
            ask_for(first.id[:6])

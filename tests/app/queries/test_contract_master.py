import csv
import json
import sqlite3
from contextlib import closing
from datetime import date
from pathlib import Path

import pytest
import tables
from helpers import MEGA, ask, day, run, shared
from openpyxl import load_workbook

from contract_lifecycle import to_frame

FLAT = [
    *("rights_issues", "rights_quantity", "rights_subscription_price", "rights_price_date", "rights_value"),
    *("also_security", "also_shares"),
]


def csv_of(command):
    assert run(f"{command} -o out.csv").exit_code == 0
    with Path("out.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def first_days(ledger, name, on):
    return {row.month: row.first_day and str(row.first_day) for row in ledger.contracts(name, on)}


def test_every_form_of_a_contract_has_its_name_code_and_first_day(ledger):
    ledger.import_files([MEGA])
    # CLF 202312 was listed on the day after January's expiry, which the New Year put off to the 30th.
    expected = ("兆豐金", "CL2L3", date(2023, 1, 31))
    (row,) = ledger.contracts("CL2", "2023-12-08")
    for found in (row, ledger.find("CL2L3", on="2023-12-08"), ledger.follow("CLFL3", None, "2023-08-09", "2023-12-08")):
        assert (found.name, found.code, found.first_day) == expected
    assert to_frame([row]).select("name", "code", "first_day").rows() == [expected]
    for (found,) in (ask("contracts CL2 --on 2023-12-08"), csv_of("contracts CL2 --on 2023-12-08")):
        assert (found["name"], found["code"], day(found["first_day"])) == expected
    run("contracts CL2 --on 2023-12-08 -o out.xlsx")
    header, cells = load_workbook("out.xlsx")["Answer"].values
    assert header[1:3] == ("underlying", "name") and (cells[2], cells[header.index("code")]) == expected[:2]


def test_each_code_finds_its_own_series_and_a_weekly_has_none(ledger):
    ledger.import_files(
        [shared("market/underlyings-2025-12-18.ods"), shared("history/contract-adjustments-2026-08-to-11.json")]
    )
    assert ledger.find("PV1", "202610", "2026-09-16").code == "PV1J6"
    rows = ledger.contracts("2330", "2026-09-16")
    assert {row.code for row in rows if row.symbol == "CDA" and row.month == "202609"} == {"CDAI6"}
    assert all(ledger.find(row.code, on="2026-09-16") == row for row in rows if "W" not in row.month)
    rows = ledger.contracts(on="2026-09-10")
    assert {row.code for row in rows if "W" in row.month} == {None}
    with closing(sqlite3.connect("lifecycle.db.tables")) as db:
        in_sql = set(db.execute("SELECT series_id, name, code, first_day FROM contracts WHERE date = '2026-09-10'"))
    assert in_sql == {(r.series_id, r.name, r.code, r.first_day and str(r.first_day)) for r in rows}


def test_a_series_first_seen_has_no_first_day_but_a_rolled_or_relisted_one_has(ledger, load):
    load("""
        2024-05-06 1234 in_list symbol=EXF shares=2000
        2024-05-20 1234 dividend stock=0.1""")
    first_seen = dict.fromkeys(("202406", "202409", "202412", "202503"))
    # May's month expired on the 15th.
    assert first_days(ledger, "EXF", "2024-05-17") == first_seen | {"202407": "2024-05-16"}
    assert first_days(ledger, "EX1", "2024-05-20") == first_seen | {"202407": "2024-05-16"}
    assert set(first_days(ledger, "EXF", "2024-05-20").values()) == {"2024-05-20"}


def test_a_products_recorded_first_day_is_that_of_its_months(ledger, load):
    load("2024-05-06 1234 list symbol=EXF shares=2000")
    assert set(first_days(ledger, "EXF", "2024-05-07").values()) == {"2024-05-06"}


def test_an_unrecorded_rename_leaves_the_code_and_the_day_of_the_relisting_unknown(ledger, load, take):
    load("2024-05-02 1234 list symbol=EXF shares=2000")
    take(tables.report("2024/05/10", EXF="202405 202406 202409 202412 202503", EX1="202406"))
    assert set(first_days(ledger, "1234", "2024-05-10").values()) == {None}
    lost = ledger.follow("EXF", "202406", "2024-05-02", "2024-05-13")
    assert (lost.symbol, lost.code, lost.first_day) == (None, None, date(2024, 5, 2))


def test_months_that_a_report_shows_back_from_a_suspension_have_no_first_day(ledger, load, take):
    load("""
        2024-05-02 1234 list symbol=EXF shares=2000
        2024-05-06 1234 suspend_listings""")
    take(tables.report("2024/06/03", EXF="202406 202407 202409 202412 202503"))
    assert first_days(ledger, "EXF", "2024-06-03")["202407"] is None


@pytest.fixture
def held(load):
    load("""
        2024-05-02 1234 list symbol=EXF shares=2000 name=甲
        2024-05-02 5678 list symbol=EYF shares=2000 name=乙
        2024-05-06 1234 rights_issue rights=0.1 subscription_price=20 payment_date=2024-06-05
        2024-05-08 1234 rights_issue rights=0.05 payment_date=2024-06-12
        2024-05-09 5678 merger into=1234 ratio=0.5 also=1234A also_ratio=0.25""")


@pytest.mark.parametrize("command", ["contracts --on 2024-05-09", "stream --from 2024-05-08 --to 2024-05-09"])
def test_rights_and_second_securities_have_plain_columns(held, command):
    rows = {row["code"]: row for row in csv_of(command) if row["month"] == "202406"}
    assert {code: [row[name] for name in FLAT] for code, row in rows.items()} == {
        "EXFF4": ["0", "", "", "", "", "", ""],
        "EX1F4": ["1", "100", "", "2024-06-12", "", "", ""],
        "EX2F4": ["2", "200; 100", "20; unknown", "2024-06-05; 2024-06-12", "unknown; unknown", "", ""],
        "EX3F4": ["0", "", "", "", "", "1234A", "500"],
    }
    assert {row["name"] for row in rows.values()} == {"甲"}
    assert (rows["EXFF4"]["rights"], rows["EXFF4"]["also"]) == ("", "")


def test_only_the_released_cells_of_contracts_hold_json(held):
    assert [issue["quantity"] for issue in json.loads(csv_of("contracts EX2 --on 2024-05-09")[0]["rights"])] == [
        "200",
        "100",
    ]
    run("publish --through 2024-05-31")
    for command in ("stream --to 2024-05-31", "feed"):
        assert not [cell for row in csv_of(command) for cell in row.values() if cell.startswith(("[", "{"))]


def test_the_sql_view_of_the_stream_has_the_same_plain_columns(held):
    names = ["id", "series_id", "name", "code", *FLAT]
    with closing(sqlite3.connect("lifecycle.db.tables")) as db:
        found = db.execute(f"SELECT {', '.join(names)} FROM stream WHERE date <= '2024-05-31'").fetchall()
    assert {tuple("" if cell is None else str(cell) for cell in row) for row in found} == {
        tuple(row[name] for name in names) for row in csv_of("stream --to 2024-05-31")
    }


@pytest.mark.parametrize(
    ("today", "symbols", "status"),
    [("2024-05-10", {"EXF"}, "market_closed"), ("2024-05-12", {"EXF", "EX1"}, "trading")],
)
def test_tomorrow_is_a_calendar_day_and_a_friday_says_what_it_misses(load, monkeypatch, today, symbols, status):
    load("""
        2024-05-02 1234 list symbol=EXF shares=2000
        2024-05-13 1234 dividend stock=0.1""")
    monkeypatch.setattr("contract_lifecycle.readers.users.arguments.today", lambda: day(today))
    master, changes = "contracts --on tomorrow", "stream --from tomorrow --to tomorrow"
    assert {(row["symbol"], row["status"]) for row in csv_of(master)} == {(symbol, status) for symbol in symbols}
    assert {row["symbol"] for row in csv_of(changes)} == (symbols if status == "trading" else set())
    for command in (master, changes):
        assert ("the next trading day, 2024-05-13" in run(command).stderr) == (status == "market_closed")

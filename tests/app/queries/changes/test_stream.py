"""`stream`, wherever it is offered. The figures are Mega Financial's."""

import csv
import io
import sqlite3
from contextlib import closing
from datetime import timedelta
from decimal import Decimal as D

import chinese
import polars as pl
import pytest
from fastapi.testclient import TestClient
from helpers import MEGA, ask, day, english_in, on_screen, run
from openpyxl import load_workbook

from contract_lifecycle import Adjusted, InputError, UnknownNameWarning, to_frame
from contract_lifecycle.queries.audit_page.audit_view import AuditView
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.replay.private_stores import PrivateStore
from contract_lifecycle.web.server import application

FIELDS = "id underlying date order type series what rules event_ids"
OF_A_SERIES = (
    "series_id underlying symbol month kind shares cash rights also multiplier last_trading_day status new_listings"
)
AUGUST = "2886 --from 2023-08-10 --to 2023-08-17"


@pytest.fixture
def mega(ledger):
    ledger.import_files([MEGA])


@pytest.fixture
def client(ledger, mega):
    with closing(PrivateStore(ledger._store)) as own:
        yield TestClient(application(AuditView(own)), base_url="http://localhost")


def test_the_json_has_the_promised_fields_and_cites_the_facts(mega):
    adjusted, listed = ask("stream 2886 --from 2023-08-10 --to 2023-08-10")
    assert (" ".join(adjusted), " ".join(listed["series"][0])) == (FIELDS, OF_A_SERIES)
    assert " ".join(adjusted["series"][0]) == f"{OF_A_SERIES} from_symbol equity_adjustment"
    terms = [adjusted["series"][0][term] for term in ("from_symbol", "symbol", "shares", "equity_adjustment")]
    assert terms == ["CLF", "CL1", "2016", "2480"]
    assert [ask(f"events {id}")[0]["event"] for id in adjusted["event_ids"]] == ["dividend"]


def test_python_gets_a_class_for_each_type_and_plain_text(ledger, mega):
    first, second = ledger.stream("兆豐金", types="Adjusted")
    assert (type(first), first.date, type(first.what), type(first.rules[0])) == (Adjusted, day("2023-08-10"), str, str)
    (twice,) = (series for series in second.series if series.symbol == "CL2")
    assert (twice.deliverable.shares, twice.rights[0].quantity) == (2016, D("41.9877"))


def test_it_ends_a_week_from_today_unless_asked_and_the_roll_has_no_end(ledger, load, mega):
    today = arguments.today()
    load(
        "\n".join(
            f"{today + timedelta(ahead)} - market_open\n{today + timedelta(ahead)} 2886 dividend cash=1"
            for ahead in (7, 8)
        )
    )
    assert ledger.stream("2886")[-1].date == today + timedelta(7)
    assert [event.type for event in ledger.stream("CLF", "2071-01-01", "2071-01-31")] == ["expired", "listed"]
    with pytest.raises(InputError, match="give a last day to go on from 2071-01-01"):
        ledger.stream("CLF", "2071-01-01")


def test_a_name_finds_the_whole_events_that_touch_it(ledger, mega):
    def dates(name):
        return [(str(event.date), event.type) for event in ledger.stream(name)]

    assert dates("CL2") == dates("CL2L3") == [("2023-12-08", "adjusted"), ("2023-12-20", "expired")]
    assert dates("CLF-202312-20230131") == [("2023-01-31", "listed"), ("2023-08-10", "adjusted"), *dates("CL2")]
    assert ledger.stream("CL") == ledger.stream("2886") == ledger.stream()
    assert ledger.stream("CL2")[0] == ledger.stream("2886", types=["adjusted"])[1]


def test_a_merger_is_one_event_that_both_companies_show(ledger, load, take):
    load("2015-05-21 2833 list symbol=HZF shares=2000\n2015-05-21 2891 list symbol=CNF shares=2000")
    take(chinese.HZF)
    found = [ledger.stream(name, types="adjusted") for name in ("2833", "2891", "HZF", "CN2", None)]
    ((merged,),) = set(map(tuple, found))
    assert (merged.underlying, {(s.underlying, s.shares) for s in merged.series}) == ("2833", {("2891", D("3225.8"))})
    assert {event.underlying for event in ledger.stream("2891") if event != merged} == {"2891"}


def test_a_notice_that_agrees_changes_no_id_and_is_cited(ledger, load, take):
    load("2024-01-02 1234 list symbol=EXF shares=2000\n2024-01-02 1234 list symbol=EXO shares=2000")
    load("2024-05-06 1234 dividend cash=1.5 stock=0.05")
    before = ledger.stream()
    take(chinese.EXAMPLE)
    assert [event.id for event in ledger.stream()] == [event.id for event in before]
    assert len(ledger.stream(types="adjusted")[0].event_ids) == 2
    assert ledger.as_known(ledger.position - 1).stream() == before


def test_what_was_not_yet_announced_is_not_in_it(ledger, mega):
    assert [e.date for e in ledger.as_known(announced_by="2023-09-01").stream(types="adjusted")] == [day("2023-08-10")]


def test_an_empty_answer_says_what_is_known(ledger, load, mega):
    assert run("stream 2330").exit_code == 1 and run("stream --type renamed").exit_code == 2
    with pytest.warns(UnknownNameWarning):
        assert ledger.stream("2330") == []
    quiet = "stream 2886 --from 2023-09-01 --to 2023-09-05"
    assert "it is not known whether" in run(quiet).stderr and run(f"{quiet} --require-complete").exit_code == 1
    load("2023-01-01 2886 complete until=2023-12-31")
    assert run(quiet).stderr == "no lifecycle event fits\n"


def test_csv_the_workbook_and_sql_have_a_row_for_each_series(mega):
    events = ask(f"stream {AUGUST}")
    flat = [
        (e["id"], e["type"], s["series_id"], s["shares"], s.get("from_symbol")) for e in events for s in e["series"]
    ]
    rows = list(csv.DictReader(io.StringIO(run(f"stream {AUGUST} --csv").stdout.lstrip("\ufeff"))))
    assert [(r["id"], r["type"], r["series_id"], r["shares"], r["from_symbol"] or None) for r in rows] == flat
    run(f"stream {AUGUST} -o stream.xlsx")
    _, *cells = load_workbook("stream.xlsx").worksheets[0].values
    assert [row[0] for row in cells] == [row[0] for row in flat] and not any("unknown" in row[-5:-3] for row in cells)
    with closing(sqlite3.connect("lifecycle.db.tables")) as db:
        sql = "SELECT id, type, series_id, shares, from_symbol FROM stream WHERE date BETWEEN ? AND ?"
        assert sorted(db.execute(sql, ["2023-08-10", "2023-08-17"]), key=str) == sorted(flat, key=str)
        assert [column[0] for column in db.execute("SELECT * FROM stream").description] == list(rows[0])


def test_a_frame_and_parquet_have_a_row_for_each_event(ledger, mega):
    events = ledger.stream("2886", "2023-08-10", "2023-08-17")
    run(f"stream {AUGUST} -o stream.parquet")
    frame = to_frame(events)
    assert frame.equals(pl.read_parquet("stream.parquet")) and frame["type"].to_list() == [e.type for e in events]
    assert [(row[0]["shares"], row[0]["from_symbol"]) for row in frame["series"].to_list()[:2]] == [
        (2016, "CLF"),
        (2000, None),
    ]
    assert to_frame(events[:0]).columns == FIELDS.split()


def test_a_terminal_shows_it_in_either_language(mega):
    english, chinese_text = (on_screen(f"stream {AUGUST} --lang {language}")[0] for language in ("en", "zh"))
    assert "CLF → CL1" in english and "CLF becomes CL1" in " ".join(english.split())
    assert "契約調整" in chinese_text and "CLF → CL1" in chinese_text and english_in(chinese_text) == []
    assert ask(f"stream {AUGUST} --lang zh") == ask(f"stream {AUGUST}")


def test_the_api_gives_the_commands_json_a_page_at_a_time(client):
    reply, found = client.get("/api/stream?name=2886&to=2023-12-31&type=adjusted&type=listed&limit=6"), []
    while found.extend(reply.json()) or "next" in reply.links:
        reply = client.get(reply.links["next"]["url"])
    assert found == ask("stream 2886 --to 2023-12-31 --type adjusted --type listed") and len(found) > 12
    assert reply.headers["X-Total-Count"] == str(len(found))
    refused = ("name=2330", "type=renamed", "to=2071-01-01")
    assert [client.get(f"/api/stream?{query}").status_code for query in refused] == [404, 400, 400]
    described = client.get("/api/openapi.json").json()["components"]["schemas"]["SeriesEntry"]
    assert (set(described["properties"]), set(described["required"])) == (
        set(found[-2]["series"][0]) | {"from_symbol", "equity_adjustment"},
        set(OF_A_SERIES.split()),
    )


def test_an_underlyings_page_shows_its_stream(client):
    def section(query):
        return client.get(f"/underlyings/2886?{query}").text.partition('id="stream"')[2].partition("<h2")[0]

    assert "CLF becomes CL1, CL1 becomes CL2" in section("on=2026-06-01")
    assert "2023-11-16" in section("on=2023-12-08") and "2023-11-16" not in section("on=2026-06-01")
    assert "CL1 調整為 CL2" in section("on=2023-12-08&lang=zh")
    download = client.get("/download/stream.csv?name=2886&on=2023-12-08").text
    assert download.splitlines() == run("stream 2886 --csv").stdout.splitlines()

"""The tables are a cache. No edit of them reaches the log, a report or the page."""

import re
import shutil
import sqlite3
from contextlib import closing
from decimal import Decimal as D

import httpx
import pytest
import tables
from helpers import MEGA, ask, event_csv, run
from serving import served


def edit(*statements):
    with closing(sqlite3.connect(ask("rebuild")["tables"], isolation_level=None)) as db:
        assert all(db.execute(statement).rowcount for statement in statements)


def dividend(ledger):
    return next(event for event in ledger.events() if event.event == "dividend" and event.in_force)


def test_a_correction_starts_from_the_log(store, ledger):
    ledger.import_files([MEGA])
    id = dividend(ledger).id
    edit("UPDATE events SET terms = replace(terms, '0.008', '0.5')")
    ledger.correct(id, {"note": "checked"}, reason="a note")
    ledger.rebuild()
    assert (dividend(ledger).terms["stock"], dividend(ledger).terms["note"]) == (D("0.008"), "checked")


def test_a_correction_of_a_sheets_row_does_too(ledger, take):
    take(tables.underlyings("EX 1234 F 2000"))
    id = next(event.id for event in ledger.events() if event.event == "in_list")
    edit("UPDATE sightings SET said = replace(said, '範例', 'edited')")
    ledger.correct(id, {"shares": "100"}, reason="a mini")
    assert "edited" not in "".join(ledger.export())


def test_an_import_neither_repeats_nor_drops_a_fact(store, ledger, take, write):
    report = tables.report("2024/01/03", CLF="202401")
    ledger.import_files([MEGA])
    take(report)
    digest = ledger.digest
    edit("UPDATE events SET fact_key = position", "UPDATE row_ids SET ids = x''")
    ledger.import_files([MEGA])
    take(report)
    assert ledger.digest == digest
    halt = event_csv("2024-01-04 2886 halt")
    run(f"import {write(halt)} --db other.db")
    edit(f"UPDATE events SET fact_key = '{ask('events --db other.db')[0]['id']}' WHERE position = 1")
    assert take(halt)[0].new == 1


def test_a_contradiction_is_found_in_the_log(ledger, write):
    ledger.import_files([MEGA])
    edit("UPDATE events SET terms = replace(terms, '0.008', '0.5')")
    assert "contradicts stock=0.008" in run(f"import {write(event_csv('2023-08-10 2886 dividend stock=0.5'))}").stderr


@pytest.mark.parametrize("change", ["SET underlying = '006298'", "SET underlying = '6299'"])
def test_lost_zeros_are_restored_from_the_log(store, ledger, take, change):
    take(tables.underlyings("EX 006299 F 10000"))
    edit(f"UPDATE underlyings {change}")
    take(event_csv("2024-05-06 6299 halt\n2024-05-06 6298 halt"))
    assert re.findall(r'"underlying":"(\d+)"', "".join(ledger.export())) == ["006299", "6298"]


def test_a_recorded_time_is_not_dragged_forward(ledger, load):
    ledger.import_files([MEGA])
    edit("UPDATE events SET recorded_at = '2099-01-01T00:00:00.000000+00:00'")
    load("2024-01-04 2886 halt")
    assert "2099" not in re.findall(r'"recorded_at":"(\d+)', "".join(ledger.export()))


EDITS = (
    "UPDATE spans SET shares = '9999'",
    "UPDATE adjustments SET shares = '9999'",
    "UPDATE events SET terms = replace(terms, '0.008', '0.9999'), digest = 'f' || substr(digest, 2) WHERE position < 6",
)


@pytest.mark.parametrize("known_at", [None, 5])
def test_a_report_and_a_past_digest_are_from_the_log(store, ledger, known_at):
    ledger.import_files([MEGA])

    def report():
        page = ledger.report("2886", "report.html", on="2023-12-08", known_at=known_at).read_text("utf-8")
        return [line for line in page.splitlines() if "Prepared at" not in line]

    sound, digest = report(), ledger.as_known(known_at).digest
    edit(*EDITS)
    assert report() == sound
    assert "2,016" in str(sound) and digest in str(sound) and ledger.as_known(known_at).digest == digest


def test_the_page_is_too_and_a_permanent_link_is_to_one_log(write):
    run(f"import {MEGA}")
    shutil.copy("lifecycle.db", "backup.db")
    run(f"import {write(event_csv('2024-01-04 2886 dividend cash=1'))}")
    edit(*EDITS)
    with served("lifecycle.db") as url, httpx.Client(base_url=url, trust_env=False) as client:
        page = client.get("/underlyings/2886?on=2023-12-08").text
        assert "2,016" in page and "9,999" not in page
        link = re.search(r'href="([^"]+)">Permanent link', page)[1].replace("&amp;", "&")
        next_page = client.get("/api/events?limit=1").links["next"]["url"]
        assert client.get(link).status_code == client.get(next_page).status_code == 200
        assert re.search(r'href="/series/[^"]*digest=', client.get(link).text)
        shutil.copy("backup.db", "lifecycle.db")
        assert client.get(link).status_code == 409
        run(f"import {write(event_csv('2024-01-04 2886 dividend cash=2'))}")
        assert client.get(link).status_code == client.get(next_page).status_code == 409
        assert "restored from a backup" in client.get(link).text
        assert client.get(link.partition("&digest=")[0]).status_code == 200

"""A rights issue shows in the adjustments and the succession graph, in every form that they take."""

import csv
import io
import json
import sqlite3
from contextlib import closing
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from helpers import ask, on_screen, run

from contract_lifecycle import Rights, to_frame

# 0.1 × 2,000 = 200 rights. December settles on 2023-12-20, before the payment day, and the later months after it.
ISSUE = """
    2023-06-01 2886 list symbol=CLF shares=2000
    2023-12-08 2886 rights_issue rights=0.1 subscription_price=33 payment_date={paid}
"""
OF_ALL_MONTHS = {"quantity": "200", "subscription_price": "33", "price_date": None, "value": None}


@pytest.fixture
def issue(load):
    load(ISSUE.format(paid="2024-01-10"))


def test_months_that_differ_in_the_price_date_stay_in_one_row_that_gives_no_date(issue):
    months = ask("contracts CL1 --on 2023-12-08")
    assert {month["rights"][0]["price_date"] for month in months} == {"2023-12-20", "2024-01-10"}
    [row], graph = ask("adjustments"), ask("succession 2886")
    assert row["months"] == [month["month"] for month in months]
    assert row["rights"] == graph["edges"][0]["rights"] == [OF_ALL_MONTHS]
    assert {node["id"]: node["rights"] for node in graph["nodes"]} == {
        "CLF@2023-06-01": [],
        "CL1@2023-12-08": [OF_ALL_MONTHS],
        "CLF@2023-12-08": [],
    }


def test_months_that_agree_give_their_price_date(load, ledger):
    load(ISSUE.format(paid="2023-12-15"))
    held = (Rights(Decimal(200), Decimal(33), date(2023, 12, 15), None),)
    graph = ledger.succession("2886")
    assert ledger.adjustments()[0].rights == graph.edges[0].rights == held
    assert [node.rights for node in graph.nodes if node.symbol == "CL1"] == [held]


def test_a_later_adjustment_still_shows_the_rights_that_its_months_hold(issue, load, ledger):
    load("2024-02-01 2886 dividend stock=0.1")
    rights = {row.to_symbol: row.rights for row in ledger.adjustments(start="2024-02-01")}
    assert rights == {"CL1": (), "CL2": (Rights(Decimal(200), Decimal(33), date(2024, 1, 10), None),)}


@pytest.mark.parametrize("command", ["succession", "succession --dot", "succession --mermaid", "adjustments"])
def test_a_terminal_and_the_drawings_name_the_rights(issue, command):
    assert "rights to 200 shares at 33" in on_screen(command, columns=200)[0]


def test_unknown_terms_are_said_to_be_unknown(load):
    load("2023-06-01 2886 list symbol=CLF shares=2000\n2023-12-08 2886 rights_issue")
    assert "2,000 shares + rights of unknown size" in run("succession").stdout


@pytest.mark.parametrize("command", ["adjustments", "succession"])
def test_a_workbook_and_csv_have_the_rights(issue, command):
    run(f"{command} -o out.xlsx")
    header, row = openpyxl.load_workbook("out.xlsx").worksheets[0].values
    assert row[header.index("rights")] == "200 × (close of the price date − 33)"
    [line] = csv.DictReader(io.StringIO(run(f"{command} --csv").stdout))
    assert json.loads(line["rights"]) == [OF_ALL_MONTHS]


def test_a_pipe_a_frame_and_sql_have_the_rights(issue, ledger):
    assert "200 × (close of the price date − 33)" in run("adjustments").stdout
    [line] = csv.DictReader(io.StringIO(run("adjustments --csv").stdout))
    assert (line["rights_quantity"], line["rights_subscription_price"]) == ("200", "33")
    assert to_frame(ledger.adjustments())["rights"][0][0]["quantity"] == 200
    with closing(sqlite3.connect("lifecycle.db.tables")) as db:
        for table in ("adjustments", "succession"):
            assert json.loads(db.execute(f"SELECT rights FROM {table}").fetchone()[0]) == [OF_ALL_MONTHS]

import csv
import io
import json
import os
import pkgutil
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from importlib import import_module
from pathlib import Path

import click
import pytest
from helpers import MEGA, ask, many_events, run

from contract_lifecycle.cli import commands, lifecycle
from contract_lifecycle.cli.command_groups import COMMAND_GROUPS
from contract_lifecycle.language.catalogue import english


@pytest.fixture
def mega(ledger):
    ledger.import_files([MEGA], strict=True)


def test_json_has_iso_dates_decimal_strings_and_nulls(mega, load):
    load("2023-01-30 2886 complete until=2023-12-08")
    assert ask("contracts cl2 --on 112/12/08") == [
        {
            "series_id": "CLF-202312-20230131",
            "underlying": "2886",
            "symbol": "CL2",
            "month": "202312",
            "kind": "future",
            "shares": "2016",
            "cash": "0",
            "rights": [{"quantity": "41.9877", "subscription_price": None, "price_date": "2023-12-20", "value": None}],
            "multiplier": "2016",
            "last_trading_day": "2023-12-20",
            "status": "trading",
            "basis": "derived",
            "provisional": False,
            "reason": None,
            "complete": True,
            "gap": None,
            "seen_live": False,
            "also": [],
            "disputed": None,
            "whole_market": None,
            "name": "兆豐金",
            "code": "CL2L3",
            "first_day": "2023-01-31",
        }
    ]


@pytest.mark.parametrize(
    ("command", "exit_code", "why"),
    [
        ("explain CL1 202312 --on 2023-08-09", 1, "CL1 202312 was not live on 2023-08-09; it was from 2023-08-10"),
        ("explain CL2 202312 --on 2024-01-02", 1, "it was until 2023-12-20"),
        ("follow CDF 202312 --from 2023-12-08", 1, "nothing is loaded for CDF"),
        ("contracts 2330", 1, "nothing is loaded for 2330"),
        ("contracts 兆豐", 1, "did you mean 2886 兆豐金?"),
        ("adjustments 2330", 1, "nothing is loaded for 2330"),
        ("events 2330", 1, "nothing is loaded for 2330"),
        ("contracts CLB --on 2023-12-08", 1, "CLB was never live"),
        ("contracts CL2 --on 2023-12-07", 0, "it was from 2023-12-08"),
        ("tradability --from 2009-01-05", 0, "stock futures began on 2010-01-25"),
        ("adjustments 2886 --from 2024-01-01", 0, "the sources end on 2023-12-08"),
        ("contracts --on 06/02/2015", 2, "ambiguous"),
        ("contracts --on 9999-12-31", 2, "out of range"),
        ("tradability --from 2023-12-08 --to 2023-12-01", 2, "swap the dates"),
        ("explain CL 2023", 2, "is not a symbol"),
        ("contracts --json --csv", 2, "not both"),
    ],
)
def test_an_empty_answer_says_why(mega, command, exit_code, why):
    result = run(command)
    assert (result.exit_code, result.stdout) == (exit_code, "")
    assert why in result.stderr


def test_a_query_or_a_dry_run_never_creates_a_store():
    result = run("contracts")
    assert result.exit_code == 2 and "there is no store at lifecycle.db" in result.stderr
    assert ask(f"import {MEGA} --dry-run")[0]["new"] == 6
    assert os.listdir() == []


@pytest.mark.parametrize("command", ["contracts", f"import {MEGA}", "rebuild"])
def test_a_file_that_is_not_a_store_is_left_alone(command):
    Path("text.db").write_text("These are my notes, and they are longer than a header. " * 9)
    with closing(sqlite3.connect("other.db")) as db:
        db.execute("CREATE TABLE mine (a)")
    before = {name: Path(name).read_bytes() for name in os.listdir()}
    for name in before:
        result = run(f"{command} --db {name}")
        assert result.exit_code == 2 and f"{name} is not a contract-lifecycle store" in result.stderr
    assert {name: Path(name).read_bytes() for name in os.listdir()} == before


def test_the_store_is_the_option_then_the_variable(monkeypatch):
    monkeypatch.setenv("LIFECYCLE_DB", "a?mode=memory.db")
    run(f"import {MEGA}")
    run(f"--db b.db import {MEGA}")
    assert sorted(Path().glob("*.db")) == [Path("a?mode=memory.db"), Path("b.db")]


def test_the_succession_in_each_form(mega):
    graph = ask("succession 2886")
    assert [(edge["date"], edge["from_symbol"], edge["to_symbol"]) for edge in graph["edges"]] == [
        ("2023-08-10", "CLF", "CL1"),
        ("2023-08-10", "CLO", "CLA"),
        ("2023-12-08", "CLF", "CL1"),
        ("2023-12-08", "CL1", "CL2"),
        ("2023-12-08", "CLO", "CLA"),
    ]
    assert '"CL1@2023-08-10" -> "CL2@2023-12-08"' in run("succession CL --dot").stdout
    assert run("succession --mermaid").stdout.count("-->") == 5
    assert "    └── CL2 on 2023-12-08" in run("succession 2886").stdout


def test_csv_keeps_text_from_running_and_opens_in_excel(load):
    load('2023-06-01 2330 list symbol=CDF shares=2000 name=台積電 "note==1+1"\n2023-06-02 2330 halt note=-5')
    output = run("events --csv").stdout_bytes
    assert output.startswith(b"\xef\xbb\xbf")
    first, second = csv.DictReader(io.StringIO(output.decode("utf-8-sig")))
    assert (first["name"], first["note"], second["note"]) == ("台積電", "'=1+1", "-5")


def test_the_sql_views_answer_as_the_commands_do(mega):
    with closing(sqlite3.connect("lifecycle.db.tables")) as db:
        for view, command, fields in [
            ("contracts", "contracts --on 2023-12-09", "series_id symbol shares cash multiplier status"),
            ("tradability", "tradability --from 2023-12-09", "symbol month status reason"),
        ]:
            rows = db.execute(f"SELECT {fields.replace(' ', ', ')} FROM {view} WHERE date = '2023-12-09'").fetchall()
            assert sorted(rows) == sorted(tuple(row[name] for name in fields.split()) for row in ask(command))
        assert db.execute("SELECT count(*) FROM current_contracts").fetchone() == (len(ask("contracts")),)
        assert db.execute("SELECT count(*) FROM succession").fetchone() == (5,)


def test_a_query_on_current_tables_loads_nothing_heavy(mega):
    script = "import sys; from contract_lifecycle.cli import lifecycle; lifecycle(['contracts'], standalone_mode=False)"
    loaded = subprocess.check_output([sys.executable, "-c", f"{script}; print(*sys.modules)"], text=True).split()
    assert "CLF" in loaded
    assert not {"pydantic", "eventsourcing", "sqlite_utils", "polars", "pandas"} & set(loaded)


def test_a_query_loads_no_other_command_and_not_the_python_api(mega):
    script = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); import contract_lifecycle.__main__ as m"
    loaded = subprocess.check_output([sys.executable, "-c", f"{script}; m.main()", "contracts"], text=True).split()
    assert "contract_lifecycle.queries.contracts" in loaded
    others = ("public_api", "cli.commands", "queries.changes", "domain.lifecycle", "projections.answers.journal")
    assert not {f"contract_lifecycle.{name}" for name in others} & set(loaded)


def test_every_command_that_has_code_of_its_own_is_offered_under_the_group_that_its_folder_is_named_for():
    group_of = {name: english(group.title) for group in COMMAND_GROUPS for name in group.names}
    modules = [import_module(found.name) for found in pkgutil.walk_packages(commands.__path__, f"{commands.__name__}.")]
    written = [(m, value) for m in modules for value in vars(m).values() if isinstance(value, click.Command)]
    assert written
    for module, command in written:
        assert lifecycle.commands.get(command.name) is command
        assert group_of[command.name].lower().startswith(module.__name__.split(".")[-2].replace("_", " "))


def test_long_work_shows_a_progress_bar_on_a_terminal_and_keeps_it_out_of_the_answer(write):
    ours, terminal = os.openpty()
    script = "from contract_lifecycle.cli import main, progress; progress._SECONDS_BEFORE_SHOWING = 0; main()"
    command = [sys.executable, "-c", script, "import", write(many_events(0, 30)), "--json"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=terminal, env=os.environ | {"TERM": "xterm"}
    ) as process:
        os.close(terminal)
        drawn = b""
        with suppress(OSError):  # Linux raises this once the terminal's other end has closed
            while chunk := os.read(ours, 4096):
                drawn += chunk
        os.close(ours)
        assert json.load(process.stdout)[0]["new"] == 30 * 42
    assert b"Folding" in drawn

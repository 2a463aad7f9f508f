"""The manual's examples run, in the order that they are written, and print what it shows."""

import doctest
import re
import shutil
import sqlite3
from contextlib import closing
from dataclasses import fields, is_dataclass
from pathlib import Path
from unittest.mock import patch

import pytest
from helpers import MEGA, ROOT, SOURCE_FOLDERS, ask, event_csv, run

import contract_lifecycle
from contract_lifecycle.cli import lifecycle
from contract_lifecycle.domain.events import MODELS
from contract_lifecycle.projections import catalogue

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(console|pycon|python|sql|csv)\n(.*?)^```", re.MULTILINE | re.DOTALL)
TEAM_STORE = "postgresql://owner@db.example/contracts"
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def check_console(block):
    for command, shown in re.findall(r"^\$ lifecycle (.*)\n((?:[^$].*\n|\n)*)", block, re.MULTILINE):
        result = run(command)
        assert result.exit_code < 2, result.output
        assert doctest.OutputChecker().check_output(shown, result.stdout, FLAGS), f"{command}\n{result.stdout}"


def check_pycon(block):
    test = doctest.DocTestParser().get_doctest(block, {}, "example", None, 0)
    assert doctest.DocTestRunner(optionflags=FLAGS).run(test).failed == 0


def check_sql(block):
    run(f"import {MEGA}")
    query, *shown = block.strip().split("\n-- ")
    with closing(sqlite3.connect("lifecycle.db.tables")) as db:
        assert ["|".join(map(str, row)) for row in db.execute(query)] == shown


def check_python(block):
    """A projection, which needs nothing but its place in the catalogue."""
    module = {}
    exec(block, module)
    with patch.object(catalogue, "PROJECTIONS", (*catalogue.PROJECTIONS, module["PROJECTION"])):
        for event in ("list symbol=CDF shares=2000", "delist"):
            Path("events.csv").write_text(event_csv(f"2023-06-01 2330 {event}"))
            run("import events.csv")
        with closing(sqlite3.connect("lifecycle.db.tables", isolation_level=None)) as db:
            assert db.execute("SELECT underlying, series FROM series_counts").fetchall() == [
                ("2330", 5)
            ]  # the first day's months
            assert ask("verify")["ok"]
            db.execute("DELETE FROM series_counts")
        assert "series_counts differs" in ask("verify", exit_code=1)["faults"][0]


def check_csv(block):
    Path("example.csv").write_text(block, encoding="utf-8")
    assert run("import example.csv --dry-run").exit_code == 0


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(text_of(page))], ids=lambda page: page.name)
def test_examples(page, request):
    shutil.copytree(ROOT / "examples", "examples")
    text = text_of(page)
    if TEAM_STORE in text:
        text = text.replace(TEAM_STORE, request.getfixturevalue("cluster").new_database())
    for language, block in BLOCK.findall(text):
        globals()[f"check_{language}"](block)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]+)#?([^)]*)\)", text_of(page)):
        assert (page.parent / target).exists()
        assert not anchor or f"# {anchor.replace('-', ' ')}\n" in text_of(page.parent / target).lower().replace(
            "-", " "
        )


def test_every_command_option_field_and_public_name_is_documented():
    commands, python = text_of("docs/commands.md"), text_of("docs/python.md")
    for name, command in lifecycle.commands.items():
        assert f"`{name}" in commands and f"Example:\n    lifecycle {name}" in run(f"{name} --help").stdout
        assert [o for param in command.params for o in param.opts if o.startswith("--") and o not in commands] == []
    methods = [name for name in dir(contract_lifecycle.Ledger) if not name.startswith("_")]
    assert [name for name in (*contract_lifecycle.__all__, *methods) if name not in python] == []
    values = [value for value in vars(contract_lifecycle).values() if is_dataclass(value)]
    assert [field.name for value in values for field in fields(value) if field.name not in commands + python] == []
    typed = [name for name, model in MODELS.items() if model.typed]
    assert [name for name in typed if f"`{name}`" not in text_of("docs/event-file.md")] == []


def test_the_tree_shows_every_folder_and_names_only_modules_that_exist():
    tree = re.search(r"## The tree\n\n```text\n(.*?)```", text_of("docs/architecture.md"), re.DOTALL)[1]
    shown, path = set(), []
    for indent, name in re.findall(r"^( *)(\w+)/", tree, re.MULTILINE):
        path[len(indent) // 2 :] = [name]
        shown.add(ROOT.joinpath(*path))
    modules = [file for folder in SOURCE_FOLDERS for file in folder.rglob("*.py")]
    assert shown == {file.parent for file in modules} | {ROOT / "tests"}
    lists = re.findall(r"(?:: |^  )(\w+(?:,\s+\w+){2,})", tree.partition("\n")[2], re.MULTILINE)
    assert lists and {name for found in lists for name in re.findall(r"\w+", found)} <= {file.stem for file in modules}

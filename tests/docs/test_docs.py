"""The manual's examples run, in the order that they are written, and print what it shows."""

import doctest
import re
import shutil
import sqlite3
from contextlib import closing
from dataclasses import fields, is_dataclass
from pathlib import Path

import pytest
from helpers import MEGA, ROOT, run

import contract_lifecycle
from contract_lifecycle.cli import lifecycle
from contract_lifecycle.domain.events import MODELS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(console|pycon|sql|csv)\n(.*?)^```", re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def check_console(block):
    for command, shown in re.findall(r"^\$ lifecycle (.*)\n((?:[^$].*\n|\n)*)", block, re.MULTILINE):
        command, _, target = command.partition(" > ")
        result = run(command)
        assert result.exit_code < 2, result.output
        if target:
            Path(target).write_bytes(result.stdout_bytes)
        else:
            assert doctest.OutputChecker().check_output(shown, result.stdout, FLAGS), f"{command}\n{result.stdout}"


def check_pycon(block):
    test = doctest.DocTestParser().get_doctest(block, {}, "example", None, 0)
    assert doctest.DocTestRunner(optionflags=FLAGS).run(test).failed == 0


def check_sql(block):
    run(f"import {MEGA}")
    query, *shown = block.strip().split("\n-- ")
    with closing(sqlite3.connect("lifecycle.db.tables")) as db:
        assert ["|".join(map(str, row)) for row in db.execute(query)] == shown


def check_csv(block):
    Path("example.csv").write_text(block, encoding="utf-8")
    assert run("import example.csv --dry-run").exit_code == 0


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(text_of(page))], ids=lambda page: page.name)
def test_examples(page):
    shutil.copytree(ROOT / "examples", "examples")
    for language, block in BLOCK.findall(text_of(page)):
        globals()[f"check_{language}"](block)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]+)#?([^)]*)\)", text_of(page)):
        assert (page.parent / target).exists()
        assert not anchor or f"# {anchor.replace('-', ' ')}\n" in text_of(page.parent / target).lower()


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

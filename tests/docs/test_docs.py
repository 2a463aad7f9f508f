"""The manual's examples run, in the order that they are written, and print what it shows."""

import doctest
import os
import re
import shutil
import sqlite3
import subprocess
from contextlib import chdir, closing
from datetime import timedelta
from functools import cache
from pathlib import Path
from unittest.mock import patch

import pytest
import tables
from helpers import LIFECYCLE, MEGA, ROOT, SOURCE_FOLDERS, ask, event_csv, on_screen, run
from openpyxl import load_workbook
from sites import serving

import contract_lifecycle
from contract_lifecycle.cli import lifecycle
from contract_lifecycle.cli.command_groups import COMMAND_GROUPS
from contract_lifecycle.domain.facts.by_name import FACT_CLASSES
from contract_lifecycle.domain.model.calendar import calendar_with
from contract_lifecycle.domain.model.identifiers.contract_months import ContractMonth
from contract_lifecycle.language.catalogue import english
from contract_lifecycle.projections import all_projections
from contract_lifecycle.readers.users import arguments

PAGES = [*sorted(ROOT.glob("README*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(console|shell-session|bash|pycon|python|sql|csv)\n(.*?)^```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ lifecycle (.*)\n((?:[^$\n].*\n|\n)*)", re.MULTILINE)
LINK = re.compile(r"\]\(([^)#:]*)(?:#([^)]*))?\)")
FRONT_PAGE = ROOT / "docs/README.md"
TEAM_STORE = "postgresql://owner@db.example/contracts"
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


@cache
def anchors_of(page):
    """The anchors that GitHub gives the page's headings: in lower case, with hyphens for spaces and no punctuation."""
    headings = re.findall(r"^#+ (.*)", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def check_console(block):
    for command, shown in COMMAND.findall(block):
        result = run(command)
        assert result.exit_code < 2, result.output
        printed = result.stdout.removeprefix("\ufeff")  # A page cannot show a CSV's byte order mark.
        assert doctest.OutputChecker().check_output(shown, printed, FLAGS), f"{command}\n{printed}"


def check_shell_session(block):
    """Check that each command prints on a terminal exactly what the block shows, column for column."""
    for command, shown in COMMAND.findall(block):
        seen = on_screen(command)[0]
        assert doctest.OutputChecker().check_output(shown, seen, doctest.ELLIPSIS), f"{command}\n{seen}"


def check_bash(block):
    """The morning's job, in a folder of its own, on a day when the exchange adjusts a future for NT$2 a share."""
    today = arguments.today()
    on = calendar_with().on_or_after(today)
    Path("job").mkdir()
    with chdir("job"), pytest.MonkeyPatch.context() as env, serving(env, "TAIFEX", "TWSE", "TPEX") as server:
        Path("list.csv").write_text(tables.underlyings("EX 1234 F 2000", dated=f"{on.year - 1}年1月5日"), "utf-8")
        run("import list.csv")
        month = ContractMonth.of(today - timedelta(1)).plus(1)
        Path("book.csv").write_text(f"帳號,商品代號,買賣別,口數\n007,EXF{month},賣,3", "cp950")
        server.replies["ContractAdj"] = tables.contract_adj("除息", cash="2", on=f"{on:%Y%m%d}")
        env.setenv("PATH", str(Path(LIFECYCLE).parent), prepend=os.pathsep)
        subprocess.run(["sh", "-ec", block], check=True)
        (book,) = Path().glob("changes-*.xlsx")
        totals = list(load_workbook(book)["各帳號合計"].values)[1:]
    is_within_a_week = (on - today).days < 7  # the next trading day is further off only at the Lunar New Year
    assert [row[:5] for row in totals] == [("007", 1, 0, -3 * 2000 * 2, -3 * 2000 * 2)] * is_within_a_week


def check_pycon(block):
    test = doctest.DocTestParser().get_doctest(block, {}, "example", None, 0)
    assert doctest.DocTestRunner(optionflags=FLAGS).run(test).failed == 0


def check_sql(block):
    run(f"import {MEGA}")
    query, *shown = block.strip().split("\n-- ")
    with closing(sqlite3.connect("lifecycle.db.tables")) as db:
        assert ["|".join(map(str, row)) for row in db.execute(query)] == shown


def check_python(block):
    """Check that the block's projection works once it is in the list of projections, with no other change."""
    module = {}
    exec(block, module)
    with patch.object(all_projections, "PROJECTIONS", (*all_projections.PROJECTIONS, module["PROJECTION"])):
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
        globals()[f"check_{language.replace('-', '_')}"](block)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in LINK.findall(text_of(page)):
        linked = page.parent / target if target else page
        assert linked.exists()
        assert not anchor or anchor in anchors_of(linked), f"{target}#{anchor}"


def test_the_front_page_lists_every_page():
    listed = re.findall(r"^\| \[[^]]+\]\(([^)]+)\) \|", text_of(FRONT_PAGE), re.MULTILINE)
    assert sorted(FRONT_PAGE.parent / target for target in listed) == sorted(FRONT_PAGE.parent.glob("*/**/*.md"))


def test_the_commands_by_task_are_grouped_as_in_the_help():
    page, groups = text_of("docs/start/first-steps.md"), []
    for title, cell in re.findall(r"^\| (?:\*\*(.+)\*\* )?\| (\[`.*?) \|", page, re.MULTILINE):
        if title:
            groups.append((title, []))
        groups[-1][1].extend(re.findall(r"\[`([\w-]+)`\]", cell))
    assert groups == [(english(group.title), list(group.names)) for group in COMMAND_GROUPS]


def test_every_command_has_an_example_and_every_public_name_is_documented():
    for name in lifecycle.commands:
        assert f"Example:\n    lifecycle {name}" in run(f"{name} --help").stdout
    code = " ".join(re.findall(r"`([^`\n]+)`", text_of("docs/integration/python.md")))
    methods = [name for name in dir(contract_lifecycle.Ledger) if not name.startswith("_")]
    assert {*contract_lifecycle.__all__, *methods} - set(re.findall(r"\w+", code)) == set()
    typed = [name for name, model in FACT_CLASSES.items() if model.allowed_in_event_file]
    assert [name for name in typed if f"`{name}`" not in text_of("docs/start/event-file.md")] == []


def test_the_tree_shows_every_folder_and_names_only_modules_that_exist():
    tree = re.search(r"## The tree\n\n```text\n(.*?)```", text_of("docs/contributing/architecture.md"), re.DOTALL)[1]
    shown, path = set(), []
    for indent, name in re.findall(r"^( *)(\w+)/", tree, re.MULTILINE):
        path[len(indent) // 2 :] = [name]
        shown.add(ROOT.joinpath(*path))
    modules = [file for folder in SOURCE_FOLDERS for file in folder.rglob("*.py")]
    assert shown == {file.parent for file in modules} | {ROOT / name for name in ("tests", "benchmarks", "tools")}
    lists = re.findall(r"(?:: |^  )(\w+(?:,\s+\w+){2,})", tree.partition("\n")[2], re.MULTILINE)
    assert lists and {name for found in lists for name in re.findall(r"\w+", found)} <= {file.stem for file in modules}

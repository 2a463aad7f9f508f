"""A program written against a release keeps working. So the list may gain a line, but never lose one."""

import inspect
import re
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import fields, is_dataclass

import click
import pytest
from helpers import DATA, MEGA

import contract_lifecycle
from contract_lifecycle import Ledger, LedgerView
from contract_lifecycle.cli import lifecycle
from contract_lifecycle.queries.audit_page.audit_view import AuditView
from contract_lifecycle.web import api, monitoring
from contract_lifecycle.web.pages import routes
from contract_lifecycle.web.server import application

SQL = ("adjustments", "contracts", "current_contracts", "succession", "tradability")


def python_names():
    for name in contract_lifecycle.__all__:
        value = getattr(contract_lifecycle, name)
        yield f"export {name}"
        found = fields(value) if is_dataclass(value) else ()
        for place, field in enumerate(sorted(found, key=lambda field: field.kw_only), 1):
            yield f"field {name} {'keyword' if field.kw_only else place} {field.name}"
    inherited = {name: member for base in LedgerView.__mro__ for name, member in vars(base).items()}
    for owner, members in ((LedgerView, inherited), (Ledger, vars(Ledger))):
        for name, member in members.items():
            if not name.startswith("_") or (owner, name) == (Ledger, "__init__"):
                yield f"member {owner.__name__}.{name}"
                yield from parameters(f"{owner.__name__}.{name}", member) if callable(member) else ()


def parameters(label, method):
    for place, parameter in enumerate(list(inspect.signature(method).parameters.values())[1:], 1):
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        given = "keyword" if parameter.kind == parameter.KEYWORD_ONLY else place
        yield f"parameter {label} {given} {parameter.name}{default}"


def required(is_required):
    return " required" if is_required else ""


def command_names():
    for name, command in {"lifecycle": lifecycle, **lifecycle.commands}.items():
        yield f"command {name}"
        arguments = [param for param in command.params if isinstance(param, click.Argument)]
        for place, argument in enumerate(arguments, 1):
            yield f"argument {name} {place} {argument.name}{required(argument.required)}"
        for option in command.params:
            if option not in arguments:
                yield from (f"flag {name} {flag}{required(option.required)}" for flag in option.opts)


def route_names(ledger):
    app = application(AuditView(ledger._store))
    for path in (
        app.openapi_url,
        *(route.path for route in (*api.router.routes, *monitoring.router.routes, *routes.router.routes)),
    ):
        yield f"route {re.sub(r'{.*?}', '*', path)}"
    for path, verbs in app.openapi()["paths"].items():
        for parameter in verbs["get"]["parameters"]:
            yield f"query {path} {parameter['name']}{required(parameter['required'])}"


def sql_names(ledger):
    with closing(sqlite3.connect(ledger.rebuild().tables)) as db:
        for view in SQL:
            for place, column in enumerate(db.execute(f"SELECT * FROM {view} LIMIT 0").description, 1):
                yield f"column {view} {place} {column[0]}"


def public_names(ledger):
    ledger.import_files([MEGA])
    return {*python_names(), *command_names(), *route_names(ledger), *sql_names(ledger)}


def test_the_public_names_are_those_of_the_list(ledger):
    listed, found = set((DATA / "public-names.txt").read_text().splitlines()), public_names(ledger)
    made_optional = {f"{name} required" for name in found} | {name.partition("=")[0] for name in found}
    assert sorted(listed - found - made_optional) == [], "a released name has gone or changed"
    assert sorted(found - listed) == [], "a new name is a promise; if it is meant, add it to the list"


@pytest.mark.parametrize(
    "script",
    [
        "from contract_lifecycle import *; assert Ledger and to_frame",
        "import contract_lifecycle; assert {'Ledger', 'Contract', '__all__'} <= set(dir(contract_lifecycle))",
        "from contract_lifecycle import Contract; assert Contract._repr_html_",
        "import contract_lifecycle; assert not hasattr(contract_lifecycle, 'Sheet')",
    ],
)
def test_the_public_names_are_there_however_a_new_process_first_asks_for_them(script):
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0

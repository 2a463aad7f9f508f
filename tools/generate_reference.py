"""`make docs`: writes commands.md (the commands and the API's routes) and fields.md (every answer's fields).

The pages take their sentences from the code: click's help, the API's OpenAPI description, and the docstring under each
answer's class and field. `ARGUMENTS` and `ROUTE_PARAMETERS` hold the few that the code has no place for. If anything
lacks a sentence, the generator raises `UndocumentedError` and writes nothing.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import click
from fastapi import FastAPI
from reference_fields import fields_page
from reference_parts import Answer, Row, answers_of, link, required_sentence, table

from contract_lifecycle.cli import lifecycle
from contract_lifecycle.cli.command_groups import COMMAND_GROUPS
from contract_lifecycle.cli.translated_help import paragraphs
from contract_lifecycle.language.catalogue import english
from contract_lifecycle.queries.common.declaration import declared_queries
from contract_lifecycle.queries.common.parameters import NAME
from contract_lifecycle.web import api

REFERENCE_OPENING = """\
<!-- Generated from the commands' help and the API's routes by `make docs`. Change a sentence there, not here. -->

# Commands and routes

This page gives the arguments and options of every command, and then [every route of the JSON API](#routes). The
commands are grouped as in `lifecycle --help`, and each links to the [fields](fields.md) of its answer.
[Conventions](conventions.md) says how to write names and dates, what each output format holds, and what an exit status
means.
"""
SHARED_OPTIONS_OPENING = """\
## Shared options

Many commands take these, and each command below names the ones that it takes. `--db` and `--lang` may also stand before
the command.
"""
ROUTES_OPENING = """\
## Routes

`lifecycle serve` answers GET on these paths, with the same JSON as the command of the same name.
[The JSON API](../integration/api.md) explains paging, errors and limits, and
[Running the server](../integration/server.md) has `/health` and `/metrics`.
"""
_EVENT_ID = "The fact's id, as `events` lists it. The first six characters are usually enough."
# click keeps no help for an argument, so these are the sentences of the arguments that no query declares.
ARGUMENTS = {
    ("backfill", "names"): "The companies whose history to fetch. Default: the whole market.",
    ("backup", "folder"): "The folder to write the copy in. It is made if it does not exist.",
    ("continuous", "files"): "The files of daily prices, in any order.",
    ("continuous", "name"): (
        "The company whose future to hold, or the prefix, symbol or contract to start with. Default: every "
        "future in the files."
    ),
    ("correct", "id"): _EVENT_ID,
    ("correct", "terms"): "Each column of the fact to change, with its new value, as in `ratio=0.9`.",
    ("enrich", "file"): "The rows of trades to add the terms to.",
    ("evidence", "name"): "The underlying that the pack is about. Default: the whole market.",
    ("feed", "name"): NAME.help,
    ("import", "files"): "The files to import, in any order.",
    ("panel", "name"): NAME.help,
    ("positions", "file"): "The book of positions.",
    ("reconcile", "files"): "The exchanges' files to compare with the store.",
    ("report", "name"): "The underlying that the working paper is about.",
    ("restore", "backup"): "The folder that `backup` wrote, or the path or URL of any store.",
    ("sign-off", "name"): "An underlying's code or short name, or a prefix or symbol of it. Default: every underlying.",
    ("accept", "id"): "The problem's id, as `check` lists it. The first six characters are usually enough.",
    ("retract", "id"): _EVENT_ID,
    ("verify", "pack"): "An evidence pack to check in place of the store, as a zip file or an unzipped folder.",
}
# The sentences of the API's parameters that the OpenAPI description has none for.
ROUTE_PARAMETERS = {
    "limit": "The most rows that one page may have.",
    "offset": "The number of rows to skip before the page begins.",
    "right": "Whether the option is a `call` or a `put`.",
}
# An option or a parameter that at least this many commands or routes have, with the same sentence, is listed once.
_SHARED_BY = 10


def _shared_rows(rows_by_owner: Mapping[str, list[Row]]) -> list[Row]:
    """Return the rows that enough commands, or routes, have in common to be listed only once."""
    counts = Counter(row for rows in rows_by_owner.values() for row in rows)
    return sorted(row for row, count in counts.items() if count >= _SHARED_BY)


def _bare_name(cell: str) -> str:
    """Return an option's long flag alone, as `--output` for `-o, --output FILE`. A parameter's name is unchanged."""
    return f"`{cell.strip('`').split(', ')[-1].split()[0]}`"


def _own_and_shared(rows: list[Row], shared: list[Row], header: Row, label: str) -> Iterator[str]:
    """Yield a table of the rows that are not shared, and then a line that names the shared ones."""
    if own := [row for row in rows if row not in shared]:
        yield table(header, own)
    names = (_bare_name(row[0]) for row in shared if row in rows)
    yield f"[{label}](#{label.lower().replace(' ', '-')}): {', '.join(names)}.\n"


def _gives(answers: list[Answer]) -> str:
    """Return the sentences that say which types of answer a command or a route gives."""
    sentences = []
    for row_class, is_list, when in answers:
        what = f"answer is {'a list of' if is_list else 'one'} {link(row_class.__name__, 'fields.md')}."
        sentences.append(f"{when[0].upper()}{when[1:]}, the {what}" if when else f"The {what}")
    return " ".join(sentences) + "\n"


def _parameter_row(command: click.Command, parameter: click.Parameter) -> Row:
    """Return the row of an argument or an option: how it is written, and its sentence."""
    metavar, subject = parameter.make_metavar(click.Context(command)), f"{command.name} {parameter.opts[-1]}"
    if not isinstance(parameter, click.Option):
        query = declared_queries().get(command.name)
        declared = {each.name: each.help for each in query.parameters} if query else {}
        text = declared.get(parameter.name) or ARGUMENTS.get((command.name, parameter.name))
        return f"`{metavar.strip('[]')}`", required_sentence(text, subject)
    written, sentence = ", ".join(parameter.opts), required_sentence(parameter.help, subject)
    if not parameter.is_flag:
        written += f" {metavar}"
    if parameter.show_default and isinstance(parameter.default, str | int | float):
        sentence += f" Default: {parameter.default}."
    if parameter.required:
        sentence += " Required."
    return f"`{written}`", sentence


def _help_and_example(command: click.Command) -> tuple[list[str], str]:
    """Return the paragraphs of a command's help, and the example that ends it."""
    about, _, example = (command.help or "").partition("Example: ")
    required_sentence(about, f"the command {command.name}")
    return paragraphs(about), required_sentence(example, f"the example of {command.name}")


def _command_section(name: str, rows: list[Row], shared: list[Row]) -> Iterator[str]:
    command = lifecycle.commands[name]
    about, example = _help_and_example(command)
    usage = " ".join(command.collect_usage_pieces(click.Context(command)))
    yield f"### {name}\n"
    yield from (f"{paragraph}\n" for paragraph in about)
    yield f"```text\nUsage:   lifecycle {name} {usage}\nExample: {example}\n```\n"
    yield from _own_and_shared(rows, shared, ("Argument or option", "Meaning"), "Shared options")
    if answers := answers_of(name):
        yield _gives(answers)


def _command_sections() -> Iterator[str]:
    """Yield the list of the groups, the shared options, and then a section for each group as `--help` has them."""
    commands = lifecycle.commands
    rows = {name: [_parameter_row(command, each) for each in command.params] for name, command in commands.items()}
    shared = _shared_rows({name: [row for row in own if row[0].startswith("`-")] for name, own in rows.items()})
    groups = {english(title): names for title, names in COMMAND_GROUPS}
    yield table(("Group", "Commands"), ((title, ", ".join(map(link, names))) for title, names in groups.items()))
    yield SHARED_OPTIONS_OPENING
    yield table(("Option", "Meaning"), shared)
    for title, names in groups.items():
        yield f"## {title}\n"
        for name in names:
            yield from _command_section(name, rows[name], shared)


def _route_parameter_row(path: str, parameter: Mapping[str, Any]) -> Row:
    """Return the row of a parameter in the OpenAPI description: its name, and its sentence with any bounds."""
    name, schema = parameter["name"], parameter["schema"]
    sentence = required_sentence(parameter.get("description") or ROUTE_PARAMETERS.get(name), f"{path} {name}")
    if schema.get("type") == "boolean":
        sentence += " Give `true` to turn it on."
    if schema.get("type") == "integer" and "default" in schema:
        sentence += f" Default: {schema['default']:,}."
    if "maximum" in schema:
        sentence += f" At most {schema['maximum']:,.0f}."
    if parameter["required"]:
        sentence += " Required."
    return f"`{name}`", sentence


def _route_sections() -> Iterator[str]:
    app = FastAPI()
    app.include_router(api.router)
    routes = {path: verbs["get"] for path, verbs in sorted(app.openapi()["paths"].items())}
    rows = {path: [_route_parameter_row(path, each) for each in route["parameters"]] for path, route in routes.items()}
    # The parameter `name` is what a route is asked about, so it stays in each route's own table.
    shared = [row for row in _shared_rows(rows) if row[0] != "`name`"]
    yield ROUTES_OPENING
    yield "### Shared parameters\n"
    yield table(("Parameter", "Meaning"), shared)
    for path, route in routes.items():
        yield f"### {path}\n"
        yield required_sentence(route.get("description"), f"the route {path}") + "\n"
        yield from _own_and_shared(rows[path], shared, ("Parameter", "Meaning"), "Shared parameters")
        yield _gives(answers_of(path.rpartition("/")[2])[:1])


def reference_page() -> str:
    return "\n".join([REFERENCE_OPENING, *_command_sections(), *_route_sections()])


def pages() -> dict[str, str]:
    """Return the text of each generated page, by its file's name."""
    return {"commands.md": reference_page(), "fields.md": fields_page()}


if __name__ == "__main__":
    for file_name, page in pages().items():
        (Path(__file__).parents[1] / "docs/reference" / file_name).write_text(page, encoding="utf-8", newline="\n")

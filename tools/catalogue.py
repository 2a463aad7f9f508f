"""Brings the Chinese catalogue up to date with the source, and compiles it. Run by `make catalogue`."""

import ast
import sys
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from io import BytesIO
from pathlib import Path
from typing import Any, Literal, get_args, get_origin, get_type_hints

import click
from babel.messages import Catalog, mofile, pofile
from jinja2 import Environment, nodes

from contract_lifecycle import public_api
from contract_lifecycle.cli import lifecycle
from contract_lifecycle.cli.translated_help import paragraphs
from contract_lifecycle.domain.facts.by_name import FACT_CLASSES
from contract_lifecycle.exchanges.history.request_totals import Tally
from contract_lifecycle.output.rows import journal_rows
from contract_lifecycle.output.rows.stream_rows import StreamRow
from contract_lifecycle.output.terminal.computed_columns import COMPUTED_HEADERS
from contract_lifecycle.projections.problems import TOPICS
from contract_lifecycle.research.enrich.column_names import ADDED_WHEN_TYPED
from contract_lifecycle.research.enrich.join import UNMATCHED
from contract_lifecycle.web.wording.reworded_messages import PAGE_WORDINGS

ROOT = Path(__file__).parents[1]
FOLDER = ROOT / "language/zh_TW/LC_MESSAGES"
Key = tuple[str | None, str]  # a message's gettext context, if it has one, and its English template


def messages() -> dict[Key, str]:
    """Every message that the catalogue must translate, with the first place in the source that has it."""
    found: dict[Key, str] = {}
    for key, place in (*_of_answers(), *_of_help(), *of_source(), *of_templates(), *_of_page_wordings()):
        found.setdefault(key, place)
    return found


def _of_answers() -> Iterator[tuple[Key, str]]:
    kinds = [
        kind
        for kind in (*vars(public_api).values(), *vars(journal_rows).values(), StreamRow, Tally)
        if is_dataclass(kind)
    ]
    hints = [(field.name, get_type_hints(kind)[field.name]) for kind in kinds for field in fields(kind)]
    columns = {*(name for name, _ in hints), *ADDED_WHEN_TYPED, *COMPUTED_HEADERS}
    terms = {*(word for _, hint in hints for word in _literals(hint)), *FACT_CLASSES, *TOPICS, *UNMATCHED} - {""}
    yield from ((("column", name), "app/output") for name in sorted(columns))
    yield from ((("term", word), "app/output") for word in sorted(terms))


def _literals(hint: Any) -> list[str]:
    return [*get_args(hint)] if get_origin(hint) is Literal else [w for part in get_args(hint) for w in _literals(part)]


def _of_help() -> Iterator[tuple[Key, str]]:
    for command in (lifecycle, *lifecycle.commands.values()):
        for help in (command.about, *(option.help for option in command.params if isinstance(option, click.Option))):
            yield from (((None, paragraph), "app/cli") for paragraph in paragraphs(help))


def of_source() -> Iterator[tuple[Key, str]]:
    folders = ("app", "domain", "language", "projections", "readers", "replay")
    for file in (file for folder in folders for file in sorted((ROOT / folder).rglob("*.py"))):
        calls = (node for node in ast.walk(ast.parse(file.read_text("utf-8"))) if isinstance(node, ast.Call))
        for call in sorted(calls, key=lambda call: call.lineno):
            yield from ((key, file.relative_to(ROOT).as_posix()) for key in keys_of(call))


def keys_of(call: ast.Call) -> list[Key]:
    """The catalogue's keys for a call that makes a message. There are two where it chooses between two templates."""
    function, literal = ast.unparse(call.func), call.args[0] if call.args else None
    if function == "in_context" and isinstance(call.args[1], ast.Constant):
        return [(ast.literal_eval(call.args[0]), call.args[1].value)]
    if function == "Message.of_kind":
        literal = call.args[1]
    elif function != "Message" or ast.unparse(call) == "Message(template, **figures)":  # not a new template
        return []
    choices = (literal.body, literal.orelse) if isinstance(literal, ast.IfExp) else (literal,)
    return [(None, ast.literal_eval(choice)) for choice in choices]


def of_templates() -> Iterator[tuple[Key, str]]:
    for file in sorted((ROOT / "app/web/templates").rglob("*.html")):
        for call in Environment().parse(file.read_text("utf-8")).find_all(nodes.Call):
            if getattr(call.node, "name", None) == "_":
                yield (None, call.args[0].as_const()), file.relative_to(ROOT).as_posix()


def _of_page_wordings() -> Iterator[tuple[Key, str]]:
    return (((None, template), "app/web/wording") for template in PAGE_WORDINGS.values())


def read(domain: str) -> Catalog:
    with (FOLDER / f"{domain}.po").open("rb") as file:
        return pofile.read_po(file, abort_invalid=True)


def compiled(catalog: Catalog) -> bytes:
    mofile.write_mo(written := BytesIO(), catalog)
    return written.getvalue()


def main() -> None:
    catalog = read("lifecycle")
    known = {(message.context, message.id): message.string for message in catalog if message.id}
    for context, english in known:
        catalog.delete(english, context)
    for (context, english), place in messages().items():
        catalog.add(english, known.get((context, english), ""), [(place, None)], context=context).flags.clear()
    with (FOLDER / "lifecycle.po").open("wb") as file:
        pofile.write_po(file, catalog, width=120)
    for domain in ("lifecycle", "click"):
        (FOLDER / f"{domain}.mo").write_bytes(compiled(read(domain)))
    if missing := sum(not message.string for message in catalog):
        sys.exit(f"{missing} messages have no Chinese; fill in each empty msgstr in lifecycle.po, and run this again")


if __name__ == "__main__":
    main()

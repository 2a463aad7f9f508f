"""commands.md and fields.md are current, and have a row with a sentence for everything that users can give or get.

The pages are parsed here, and compared with click, the API and the dataclasses, without any help from the generator.
"""

import csv
import re
from dataclasses import dataclass, fields, is_dataclass
from datetime import date
from decimal import Decimal
from typing import Literal, get_args, get_origin, get_type_hints

import click
import pytest
from fastapi import FastAPI
from generate_reference import pages
from helpers import MEGA, ROOT, run
from reference_fields import class_section, type_in_words
from reference_parts import UndocumentedError

import contract_lifecycle
from contract_lifecycle.cli import lifecycle
from contract_lifecycle.output.rows.stream_rows import StreamRow
from contract_lifecycle.web import api

CLASSES = [*filter(is_dataclass, (getattr(contract_lifecycle, name) for name in contract_lifecycle.__all__)), StreamRow]
BOOK = ROOT / "examples/book.csv"


def sections(page):
    """Return the text under each heading of a page, by the heading."""
    _, *parts = re.split(
        r"^#+ (.+)\n", (ROOT / "docs/reference" / page).read_text(encoding="utf-8"), flags=re.MULTILINE
    )
    headings, texts = parts[::2], parts[1::2]
    assert len({heading.lower() for heading in headings}) == len(headings), "two headings have one anchor"
    return dict(zip(headings, texts, strict=True))


def rows(section):
    """Return the other cells of each row whose first cell is code, by that code."""
    found = re.findall(r"^\| `([^`]+)` \| (.*) \|$", section, re.MULTILINE)
    assert len(dict(found)) == len(found), "a name has two rows"
    return {name: cells.split(" | ") for name, cells in found}


def shared_names(section):
    """Return the shared options or parameters that a command's or a route's section names."""
    return re.findall(r"`(.+?)`", re.search(r"^\[Shared .*", section, re.MULTILINE)[0])


def is_a_sentence(text):
    return bool(re.fullmatch(r"[A-Z0-9].* .*\.", text))


def field_rows(class_name):
    """Return a class's rows in fields.md, with those of a base class that its section refers the reader to."""
    section = sections("fields.md")[class_name]
    base = re.search(r"The other fields are those of \[`(\w+)`\]", section)
    return (field_rows(base[1]) if base else {}) | rows(section)


def test_the_pages_are_current():
    for name, page in pages().items():
        assert (ROOT / "docs/reference" / name).read_text(encoding="utf-8") == page, "run `make docs`"


@pytest.mark.parametrize("page", ["commands.md", "fields.md"])
def test_links_within_a_page_lead_to_a_heading(page):
    found = sections(page)
    anchors = set(re.findall(r"\]\(#([^)]+)\)", "".join(found.values())))
    assert anchors and anchors <= {heading.lower().replace(" ", "-") for heading in found}


@pytest.mark.parametrize("name", sorted(lifecycle.commands))
def test_every_argument_and_option_has_its_own_row(name):
    page, parameters = sections("commands.md"), lifecycle.commands[name].params
    own, shared = rows(page[name]), rows(page["Shared options"])
    named = [written for written in shared if set(written.split()) & set(shared_names(page[name]))]
    flags = [re.findall(r"(?:^|, )(-[\w-]+)", written) for written in (*own, *named) if written.startswith("-")]
    assert sorted(flags) == sorted(each.opts for each in parameters if isinstance(each, click.Option))
    usage = run(f"{name} --help").stdout.partition("\n")[0].partition("[OPTIONS]")[2]
    assert [written for written in own if not written.startswith("-")] == [word.strip("[]") for word in usage.split()]
    assert all(is_a_sentence(sentence) for (sentence,) in (own | shared).values())
    assert f"Example: lifecycle {name}" in page[name]
    assert f"](../reference/commands.md#{name})" in (ROOT / "docs/start/first-steps.md").read_text(encoding="utf-8")


def test_every_parameter_of_a_route_has_its_own_row():
    app, page = FastAPI(), sections("commands.md")
    app.include_router(api.router)
    paths, shared = app.openapi()["paths"], rows(page["Shared parameters"])
    assert {heading for heading in page if heading.startswith("/")} == set(paths)
    for path, verbs in paths.items():
        listed = rows(page[path]) | {name: shared[name] for name in shared_names(page[path])}
        assert set(listed) == {parameter["name"] for parameter in verbs["get"]["parameters"]}
        assert all(is_a_sentence(sentence) for (sentence,) in listed.values())


@pytest.mark.parametrize("answer_class", CLASSES, ids=lambda answer_class: answer_class.__name__)
def test_every_field_has_its_own_row(answer_class):
    listed, hints = field_rows(answer_class.__name__), get_type_hints(answer_class)
    assert set(listed) == {field.name for field in fields(answer_class)}
    for name, (words, sentence) in listed.items():
        may_be_null = get_origin(hints[name]) is not Literal and type(None) in get_args(hints[name])
        assert is_a_sentence(sentence), name
        assert words.endswith(" or null") == may_be_null, name
        assert "null" in sentence or not may_be_null, f"{name} does not say when it is null"


@pytest.mark.parametrize(
    ("command", "which"),
    [
        (f"import {MEGA}", 0),
        ("rebuild", 0),
        ("verify", 0),
        ("contracts --on 2023-12-08", 1),
        ("follow CLF 202312 --from 2023-08-09 --to 2023-12-08", 0),
        ("settle CL2 202312 --price 38.76", 0),
        ("stream --to 2023-02-01", 1),
        ("succession", 1),
        (f"positions {BOOK} --on 2023-12-08", 0),
        (f"positions {BOOK} --on 2023-12-08 --totals", 1),
        ("upcoming --on 2023-12-07", 0),
        (f"upcoming --on 2023-12-07 --book {BOOK}", 1),
        (f"upcoming --on 2023-12-07 --book {BOOK} --totals", 2),
    ],
    ids=lambda value: str(value).split()[0],
)
def test_a_command_gives_the_fields_that_its_section_links_to_in_their_order(command, which):
    """`which` counts from 0 among the types of answer that the command's section names."""
    run(f"import {MEGA}")
    linked = re.findall(r"\[`(\w+)`\]\(fields\.md#", sections("commands.md")[command.split()[0]])
    header = next(csv.reader(run(f"{command} --csv").stdout.removeprefix("\ufeff").splitlines()))
    assert header == list(field_rows(linked[which]))


@pytest.mark.parametrize(
    ("hint", "words"),
    [
        (date, "date"),
        (Decimal | None, "decimal or null"),
        (bool | None, "true or false, or null"),
        (Literal["call", "put"] | None, "`call`, `put` or null"),
        (tuple[contract_lifecycle.Rights, ...] | None, "list of [`Rights`](#rights), or null"),
    ],
)
def test_a_type_is_given_in_a_readers_words(hint, words):
    assert type_in_words(hint) == words


@dataclass
class Dated:
    """An answer whose only field has a sentence."""

    date: date
    """The day that the answer is about."""


@dataclass
class FieldWithoutSentence(Dated):
    """An answer that mentions its `end` here, and in the sentence of another field."""

    end: date
    start: date
    """The first day, which is not after the `end`."""


@dataclass
class ClassWithoutSentence(Dated):
    pass


def test_a_field_or_a_class_without_a_sentence_stops_the_generator():
    assert rows(class_section(Dated, [])) == {"date": ["date", "The day that the answer is about."]}
    with pytest.raises(UndocumentedError, match=r"the field FieldWithoutSentence\.end "):
        class_section(FieldWithoutSentence, [])
    with pytest.raises(UndocumentedError, match="the class ClassWithoutSentence "):
        class_section(ClassWithoutSentence, [])


def test_an_exported_class_with_a_bare_field_stops_the_generator(monkeypatch):
    monkeypatch.setattr(contract_lifecycle, "Underlying", FieldWithoutSentence)
    with pytest.raises(UndocumentedError, match=r"FieldWithoutSentence\.end "):
        pages()


@pytest.mark.parametrize("parameter", [click.Option(["--bare"]), click.Argument(["bare"])], ids=["option", "argument"])
def test_an_option_or_an_argument_without_a_sentence_stops_the_generator(monkeypatch, parameter):
    command = lifecycle.commands["verify"]
    monkeypatch.setattr(command, "params", [*command.params, parameter])
    with pytest.raises(UndocumentedError, match=r"verify (--)?bare "):
        pages()


def test_a_command_whose_answer_is_not_declared_stops_the_generator(monkeypatch):
    bare = click.Command("bare", help="Do nothing. Example: lifecycle bare")
    monkeypatch.setattr(lifecycle, "commands", {**lifecycle.commands, "bare": bare})
    with pytest.raises(UndocumentedError, match="the command bare is not in OTHER_ANSWERS"):
        pages()

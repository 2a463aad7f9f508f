"""The page fields.md: a table for each public dataclass, from its type hints and the docstring under each field."""

import ast
import inspect
from collections.abc import Iterator, Mapping
from dataclasses import is_dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from itertools import pairwise
from textwrap import dedent
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_overloads, get_type_hints

from eventsourcing.application import Application
from reference_parts import UndocumentedError, answers_of, link, required_sentence, table

import contract_lifecycle
from contract_lifecycle import Ledger
from contract_lifecycle.cli import lifecycle
from contract_lifecycle.language.messages import Message, Text
from contract_lifecycle.output.answer_fields import fields_in_order

FIELDS_OPENING = """\
<!-- Generated from the docstrings of the answers' classes by `make docs`. Change a sentence there, not here. -->

# Fields

This page lists every type of answer, with a row for each of its fields, in the order of the JSON. A field has the same
name in JSON, CSV, Parquet and Python. [Commands and routes](commands.md) says which type each command gives, and the
[glossary](glossary.md) explains the terms. The column "Type" uses these words:

| Type | In JSON | In Python |
|---|---|---|
| text, or one of some `words` | A string | `str` |
| decimal | A string, so that no digit is lost | `Decimal` |
| whole number | A number | `int` |
| true or false | `true` or `false` | `bool` |
| date, time | An ISO string. A time is in UTC | `date`, `datetime` |
| list | An array | `tuple` |
| object | An object | A `Mapping` |
| null | `null` | `None` |

Null never means zero: the figure is unknown, or does not apply. Money is in New Taiwan dollars (NT$).
"""
_TYPES_NOT_IMPORTED = {"Application": Application}  # The types that `Ledger` imports only for a type checker.
_TYPE_WORDS: dict[Any, str] = {
    str: "text",
    Text: "text",
    Message: "text",
    Decimal: "decimal",
    int: "whole number",
    bool: "true or false",
    date: "date",
    datetime: "time",
    NoneType: "null",
}


def _dataclasses_in(hint: Any) -> Iterator[type]:
    """Yield each dataclass that a type hint names at any depth, except `Message`, which users see as text."""
    named = get_origin(hint) or hint
    if is_dataclass(named) and named is not Message:
        yield named
    for argument in get_args(hint):
        yield from _dataclasses_in(argument)


def _classes_held_by(answer_class: type) -> set[type]:
    return {held for hint in get_type_hints(answer_class).values() for held in _dataclasses_in(hint)}


def public_classes() -> list[type]:
    """Return each dataclass that the package exports, a command gives, or a field of those holds, sorted by name."""
    exported = (getattr(contract_lifecycle, name) for name in contract_lifecycle.__all__)
    classes = {*filter(is_dataclass, exported)}
    classes |= {answer.row_class for command in lifecycle.commands for answer in answers_of(command)}
    while more := set().union(*map(_classes_held_by, classes)) - classes:
        classes |= more
    return sorted(classes, key=lambda answer_class: answer_class.__name__.lower())


@cache
def _definition(answer_class: type) -> ast.ClassDef:
    """Return the syntax tree of a class, since Python itself discards the docstring under a field."""
    return ast.parse(dedent(inspect.getsource(answer_class))).body[0]


def _field_sentence(answer_class: type, name: str) -> str:
    """Return the docstring under a field, from the nearest class that declares it."""
    owner = next(base for base in answer_class.__mro__ if name in inspect.get_annotations(base))
    if made_from := vars(owner).get("FIELDS_FROM"):  # a class that is made from another's fields has no source
        return _field_sentence(made_from, name)
    text = None
    for statement, following in pairwise(_definition(owner).body):
        match statement, following:
            case ast.AnnAssign(target=ast.Name(id=declared)), ast.Expr(value=ast.Constant(value=str(docstring))):
                if declared == name:
                    text = docstring
    return required_sentence(text, f"the field {owner.__name__}.{name}")


def _alternatives(hint: Any) -> list[str]:
    """Return each kind of value that a type hint allows, in a reader's words."""
    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        return [words for argument in arguments for words in _alternatives(argument)]
    if origin is Literal:
        return [f"`{value}`" for value in arguments]
    if origin is tuple:
        return [f"list of {type_in_words(arguments[0])}"]
    if origin is Mapping:
        return ["object" if arguments[1] is Any else f"object ({type_in_words(arguments[1])} for each key)"]
    if hint in _TYPE_WORDS:
        return [_TYPE_WORDS[hint]]
    if is_dataclass(origin or hint):
        return [link((origin or hint).__name__)]
    raise UndocumentedError(f"the type {hint} has no words for the reference")


def type_in_words(hint: Any) -> str:
    """Return a type hint in a reader's words, such as "decimal or null"."""
    *others, last = _alternatives(hint)
    if not others:
        return last
    # The comma keeps "true or false, or null" and "list of text, or null" from being misread.
    separator = ", or " if " or " in others[-1] or " of " in others[-1] else " or "
    return ", ".join(others) + separator + last


@cache
def _classes_by_method() -> dict[str, set[type]]:
    """Return the dataclasses that each public method of `Ledger` is declared to return."""
    return {
        name: {
            returned
            for signature in get_overloads(method) or [method]
            for returned in _dataclasses_in(get_type_hints(signature, localns=_TYPES_NOT_IMPORTED).get("return"))
        }
        for name, method in inspect.getmembers(Ledger, inspect.isfunction)
        if not name.startswith("_")
    }


def _where_found(answer_class: type, classes: list[type]) -> str:
    """Return a line that names the commands and methods that give the class, and the classes that hold it."""
    places = {
        "Commands": [
            f"{link(command, 'commands.md')} {answer.when}".strip()
            for command in sorted(lifecycle.commands)
            for answer in answers_of(command)
            if answer.row_class is answer_class
        ],
        "Methods": [f"`Ledger.{name}`" for name, given in _classes_by_method().items() if answer_class in given],
        "Part of": [
            link(holder.__name__)
            for holder in classes
            if answer_class in _classes_held_by(holder)
            and not any(answer_class in _classes_held_by(base) for base in holder.__bases__ if base in classes)
        ],
    }
    return " ".join(f"{label}: {', '.join(names)}." for label, names in places.items() if names)


def class_section(answer_class: type, classes: list[type]) -> str:
    """Return the section of fields.md for one of the public `classes`.

    The table has every field, inherited or not. But a subclass that adds no field, as each type of lifecycle event is,
    links to its base and has only the fields that it narrows.
    """
    name, hints, base = answer_class.__name__, get_type_hints(answer_class), answer_class.__bases__[0]
    about = required_sentence(ast.get_docstring(_definition(answer_class)), f"the class {name}")
    field_names = [field.name for field in fields_in_order(answer_class)]
    if base in classes and len(fields_in_order(base)) == len(field_names):
        about += f" The other fields are those of {link(base.__name__)}."
        field_names = [field for field in field_names if field in inspect.get_annotations(answer_class)]
    rows = [(f"`{field}`", type_in_words(hints[field]), _field_sentence(answer_class, field)) for field in field_names]
    parts = [f"## {name}", about, _where_found(answer_class, classes), table(("Field", "Type", "Meaning"), rows)]
    return "\n\n".join(filter(None, parts))


def fields_page() -> str:
    classes = public_classes()
    contents = ", ".join(link(answer_class.__name__) for answer_class in classes) + ".\n"
    return "\n".join([FIELDS_OPENING, contents, *(class_section(answer_class, classes) for answer_class in classes)])

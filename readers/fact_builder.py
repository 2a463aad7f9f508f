"""Builds a fact from terms that may still be text, or reports every reason why the fact cannot be built."""

from collections.abc import Callable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any, get_args

from pydantic import ValidationError

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.facts.base import Fact
from contract_lifecycle.domain.facts.by_name import FACT_CLASSES, make_fact
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message, verbatim
from contract_lifecycle.readers import spellings
from contract_lifecycle.readers.formats import cells, times
from contract_lifecycle.readers.formats.faults import of_cell


def _terms_of_type(kind: type) -> list[str]:
    """Return the names of the fields, in any fact class, that hold the given type. Optional fields count too."""

    def holds(annotation: Any) -> bool:
        return annotation is kind or any(map(holds, get_args(annotation)))

    return [
        term for model in FACT_CLASSES.values() for term, field in model.model_fields.items() if holds(field.annotation)
    ]


PARSERS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(_terms_of_type(date), times.parse_date),
    **dict.fromkeys(_terms_of_type(Decimal), cells.parse_number),
    **dict.fromkeys(spellings.CODE_TERMS, spellings.parse_code),
    **dict.fromkeys(("symbol", "prefix"), lambda text: cells.clean(text).upper()),
    **dict.fromkeys(("name", "note"), str.strip),
    "month": spellings.parse_month,
    "months": spellings.parse_months,
}


# Terms that only the exchanges' tables give. An event file has no columns for them, so errors do not suggest them.
_EXCHANGE_ONLY_TERMS = ("prefix", "filed", "close", "reference_price", "rounded_stock", "price_drop", "issued")


def build_fact(name: str, terms: Mapping[str, Any]) -> Fact:
    """Parse the terms that are text, and return the fact of the named type. Raise InputError with every fault."""
    parsed, faults = {}, {}
    for term, value in terms.items():
        try:
            parsed[term] = PARSERS[term](value) if isinstance(value, str) and term in PARSERS else value
        except ValueError as error:
            faults[term] = of_cell(term, value, error)
    try:
        fact = make_fact(name, parsed)
    except ValidationError as error:
        raise InputError([*faults.values(), *_messages(name, error, terms, set(faults))]) from None
    if faults:
        raise InputError(faults.values())
    return fact


def _messages(name: str, error: ValidationError, terms: Mapping[str, Any], reported: set[str]) -> Iterator[Message]:
    """Yield a message for each of pydantic's errors, except for the terms whose faults are already `reported`."""
    for fault in error.errors(include_url=False):
        term = ".".join(part for part in fault["loc"] if isinstance(part, str))
        cause = message_of(fault["ctx"]["error"]) if fault["type"] == "value_error" else verbatim(fault["msg"])
        if term in reported or (not term and reported):
            continue
        if term:
            reported = reported | {term}
        if fault["type"] == "missing":
            yield Message("{name} needs `{term}`", name=name, term=term)
        elif fault["type"] == "extra_forbidden":
            takes = [
                other
                for other in FACT_CLASSES[name].model_fields
                if other in PARSERS and other not in _EXCHANGE_ONLY_TERMS
            ]
            yield Message(
                "{name} takes no `{term}`; empty that cell (it takes {takes})",
                name=name,
                term=term,
                takes=", ".join(takes),
            )
        else:
            shown = terms[term] if isinstance(terms.get(term), str) and term != "months" else fault["input"]
            yield of_cell(term, shown, cause) if term else cause

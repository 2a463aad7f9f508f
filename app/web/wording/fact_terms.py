"""A fact's terms as labelled values in the reader's language, and the terms that a correction changed."""

import json
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from contract_lifecycle.domain.facts.stored.streams import is_of_a_prefix, name_stream, prefix_of_stream
from contract_lifecycle.language.catalogue import translated
from contract_lifecycle.language.messages import COMMA, COMMA_OF_CLAUSES, SEMICOLON, Message, joined, placed, verbatim
from contract_lifecycle.output.cells import NO, NOTICE_TERMS, YES
from contract_lifecycle.projections.answers.journal import Correction, LoggedEvent
from contract_lifecycle.web.wording.fixed_values import term_text
from contract_lifecycle.web.wording.term_labels import LABELS, VALUE_WORDS, label_of

_MONEY_TERMS = {
    *("cash", "total_cash", "price_drop", "equity_adjustment", "value", "rights_value"),
    *("close", "reference_price", "subscription_price", "price"),
}
_CONTRACT_TERMS = {"individual", "institution", "market_maker"}
_NUMBER_TERMS = {
    *("shares", "shares_before", "multiplier", "quantity", "rows"),
    *("stock", "rounded_stock", "rights", "issued", "ratio", "also_ratio"),
}
# The terms whose values are fixed names. Any other text is a code, or what a person or a source wrote.
_FIXED_TERMS = {
    *("event", "kind", "change", "actions", "missing", "pending"),
    *("publisher", "exchange", "moves_to", "cutoff", "priced_on"),
}
_TYPED_TERMS = {"name", "note", "company", "title", "link", "table"}
_HASH_TERMS = {"problem", "list_rows", "log_digest", "facts_digest", "contracts_digest"}
_PLACE_OF = {name: place for place, name in enumerate(LABELS)}


class LabelledTerm(NamedTuple):
    label: str
    value: str
    is_typed: bool  # whether a person or a source wrote the value, which may then be in any language
    is_hash: bool


class ChangedTerm(NamedTuple):
    label: str
    before: str  # empty if the fact did not have the term
    after: str
    is_typed: bool


def labelled_terms(logged: LoggedEvent) -> list[LabelledTerm]:
    """Return a fact's terms. A notice's contracts are left out, since they read best as a table."""
    terms = {name: value for name, value in logged.terms.items() if name not in NOTICE_TERMS}
    return [
        LabelledTerm(_heading(name, logged.event), translated(value), name in _TYPED_TERMS, name in _HASH_TERMS)
        for name, value in _values(terms).items()
    ]


def changed_terms(correction: Correction[Message]) -> list[ChangedTerm]:
    """Return the terms that a correction changed. If the fact was withdrawn or restored, return them all."""
    before, after = _texts(correction.before), _texts(correction.after)
    kind = (correction.after or correction.before or correction).event
    return [
        ChangedTerm(_heading(name, kind), before.get(name, ""), after.get(name, ""), name in _TYPED_TERMS)
        for name in sorted(before | after, key=_PLACE_OF.__getitem__)
        if before.get(name) != after.get(name)
    ]


def stored_terms_in_a_line(kind: str, stored: str) -> Message:
    """Return the terms of a fact, given as the JSON that the log holds, for use inside a sentence."""
    return _in_a_line(
        {name: value for name, value in json.loads(stored).items() if name not in ("date", "underlying")}, kind
    )


def value_of(name: str, value: Any) -> Message:
    """Return one term's value with its unit. An amount may be a Decimal or its text."""
    if isinstance(value, bool):
        return YES if value else NO
    if isinstance(value, list | tuple):
        if name == "rows":  # a table's rows, stored as a line for each day with a space before each action
            return value_of(name, sum(line.count(" ") for line in value))
        if value and isinstance(value[0], Mapping):
            return joined(SEMICOLON, (Message("({terms})", terms=_in_a_line(item, name)) for item in value))
        return joined(COMMA, (value_of(name, item) for item in value))
    if name in _MONEY_TERMS:
        amount = Decimal(value)
        return Message("−NT${amount}" if amount < 0 else "NT${amount}", amount=amount.copy_abs())
    if name in _CONTRACT_TERMS:
        return Message("{count} contracts", count=Decimal(value))
    if name in _NUMBER_TERMS:
        return verbatim(Decimal(value))
    if name in _FIXED_TERMS:
        return VALUE_WORDS.get(value) or verbatim(term_text(value))
    if name == "streams":
        return _stream(value)
    return verbatim(value if isinstance(value, date) else str(value))


def _stream(name: str) -> Message:
    """Return what one of the log's streams is of: a code, a prefix or a company's name."""
    if is_of_a_prefix(name):
        return Message("the prefix {prefix}", prefix=prefix_of_stream(name))
    return verbatim(name.removeprefix(name_stream("")))


def _values(terms: Mapping[str, Any]) -> dict[str, Message]:
    given = [name for name, value in terms.items() if value not in (None, (), [])]
    return {name: value_of(name, terms[name]) for name in sorted(given, key=_PLACE_OF.__getitem__)}


def _in_a_line(terms: Mapping[str, Any], within: str) -> Message:
    return joined(COMMA_OF_CLAUSES, (placed(label_of(name, within), value) for name, value in _values(terms).items()))


def _heading(name: str, within: str) -> str:
    label = translated(label_of(name, within))
    return label[:1].upper() + label[1:]


def _texts(logged: LoggedEvent | None) -> dict[str, str]:
    if logged is None:
        return {}
    terms = {"event": logged.event, "date": logged.date, "underlying": logged.underlying, **logged.terms}
    return {name: translated(value) for name, value in _values(terms).items()}

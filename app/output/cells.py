"""A value as people read it, in their language."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from contract_lifecycle.domain.amounts import grouped
from contract_lifecycle.domain.answers import Certainty, Edge, Node, Rights, Step, rights_message
from contract_lifecycle.domain.messages import Message
from contract_lifecycle.domain.records import spell_terms
from contract_lifecycle.language.catalogue import term, translated
from contract_lifecycle.language.phrases import SEMICOLON, Words, phrase
from contract_lifecycle.output.english import UNKNOWN, in_any_language
from contract_lifecycle.output.json_values import jsonable

# Columns that are empty when there is nothing to say. In any other, None means unknown.
_OPTIONAL = {
    *("reason", "gap", "supersedes", "symbol", "underlying", "source", "ended", "ended_on", "strike", "right"),
    *("payoff", "name", "first_bad_position", "first_bad_id", "source_sha256", "sheet", "rule", "error", "evidence"),
}
_OF_TERMS = {"status", "basis", "kind", "change", "right", "ended", "event", "missing", "topic", "unmatched"}
YES, NO = phrase("yes"), phrase("no")


def is_optional(row: Any, column: str) -> bool:
    """A position's symbol and underlying are never optional, and nothing is unknown of another product."""
    if getattr(row, "status", None) == "other_product":
        return True
    return column in _OPTIONAL and not (column in ("symbol", "underlying") and isinstance(row, Certainty))


def cell(value: Any, column: str = "") -> str:
    if isinstance(value, str):
        return str(translated(term(value) if column in _OF_TERMS and not isinstance(value, Words) else value))
    if value is None or isinstance(value, bool):
        return cell(UNKNOWN if value is None else YES if value else NO)
    if isinstance(value, Decimal):
        return grouped(value)
    if isinstance(value, Rights):
        return cell(in_any_language(Message("together", parts=(rights_message([value]),))))
    if isinstance(value, Mapping):
        return ", ".join(map("=".join, value.items())) if column == "extra" else spell_terms(jsonable(value))
    if isinstance(value, tuple):
        separator = " " if column in ("months", "event_ids", "products") else cell(SEMICOLON)
        return separator.join(cell(item, column) for item in value)
    return str(jsonable(value))


def holding(of: Node | Edge | Step) -> str:
    held = Message("listed_with", shares=of.shares)
    return in_any_language(held if of.cash == 0 else Message("and_cash", held=held, cash=of.cash))

"""A value as people read it, in their language."""

import re
from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any, Protocol

from contract_lifecycle.domain.model.calendar import in_taipei
from contract_lifecycle.domain.model.deliverable import Also, Rights, SecondSecurity, also_message, rights_message
from contract_lifecycle.domain.records.record import spell_terms
from contract_lifecycle.language.catalogue import translated
from contract_lifecycle.language.messages import SEMICOLON, UNKNOWN, Message, term
from contract_lifecycle.language.numerals import grouped
from contract_lifecycle.output.journal_rows import NOTICE_TERMS, NoticeLine
from contract_lifecycle.output.json_values import jsonable
from contract_lifecycle.output.stream_rows import StreamLine, StreamRow
from contract_lifecycle.projections.answers.contracts import Certainty

# Columns that are empty when there is nothing to say. In any other, None means unknown.
_OPTIONAL = {
    *("reason", "gap", "supersedes", "symbol", "underlying", "source", "ended", "ended_on", "strike", "right"),
    *("payoff", "name", "first_bad_position", "first_bad_id", "source_sha256", "sheet", "rule", "error", "evidence"),
    "or_symbol",
    "also",  # it is unknown only where the shares are, and they say so
}
_OF_TERMS = {
    "status",
    "basis",
    "kind",
    "change",
    "right",
    "ended",
    "event",
    "type",
    "missing",
    "topic",
    "unmatched",
    "priced_on",
}
_SOURCES_SHOWN = 6  # years of daily files are thousands
_BEFORE_A_RULE = re.compile(r" (?=(?:Rule|規則) \d)")
YES, NO = Message("yes"), Message("no")


def is_optional(row: Any, column: str) -> bool:
    """A position's symbol and underlying are never optional, and nothing is unknown of another product."""
    if getattr(row, "status", None) == "other_product" or (
        isinstance(row, NoticeLine) and column == "equity_adjustment"
    ):
        return True
    if isinstance(row, StreamRow | StreamLine) and column in ("from_symbol", "equity_adjustment"):
        return row.type != "adjusted"
    return column in _OPTIONAL and not (column in ("symbol", "underlying") and isinstance(row, Certainty))


def cell(value: Any, column: str = "") -> str:
    if isinstance(value, str):
        return translated(term(value)) if column in _OF_TERMS else value
    if isinstance(value, Message):
        return translated(value)
    if value is None or isinstance(value, bool):
        return cell(UNKNOWN if value is None else YES if value else NO)
    if isinstance(value, Decimal):
        return grouped(value)
    if isinstance(value, Rights):
        return cell(rights_message([value]))
    if isinstance(value, SecondSecurity):
        return cell(also_message((value,)))
    if isinstance(value, Mapping):
        if column == "extra":
            return ", ".join(map("=".join, value.items()))
        return spell_terms({name: jsonable(item) for name, item in value.items() if name not in NOTICE_TERMS})
    if isinstance(value, datetime):
        return cell(in_taipei(value))
    if isinstance(value, tuple):
        if column == "sources" and (more := len(value) - _SOURCES_SHOWN) > 1:
            value = (*value[:_SOURCES_SHOWN], Message("and {more:,} more", more=more))
        separator = " " if column in ("months", "event_ids", "products") else cell(SEMICOLON)
        return separator.join(cell(item, column) for item in value)
    return str(jsonable(value))


class Holding(Protocol):
    """An answer that says what one contract delivers."""

    @property
    def shares(self) -> Decimal | None: ...
    @property
    def cash(self) -> Decimal | None: ...
    @property
    def also(self) -> Also: ...


def holding(of: Holding) -> Message:
    held = Message("{shares} shares", shares=of.shares)
    if of.also:
        held = Message("{held} + {also}", held=held, also=also_message(of.also))
    return held if of.cash == 0 else Message("{held} + {cash} cash", held=held, cash=of.cash)


def each_rule(rules: Message | None) -> list[str]:
    return [rule for rule in _BEFORE_A_RULE.split(translated(rules or "")) if rule]

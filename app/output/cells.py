"""The text of a table's cell: one value of an answer, worded for people in the reader's language."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Protocol

from contract_lifecycle.domain.facts.stored.spelled_terms import spell_terms
from contract_lifecycle.domain.model.calendar import in_taipei
from contract_lifecycle.domain.model.deliverable import (
    Also,
    Deliverable,
    Rights,
    SecondSecurity,
    also_message,
    rights_message,
)
from contract_lifecycle.language.catalogue import translated
from contract_lifecycle.language.messages import AND_OF_ITEMS, SEMICOLON, UNKNOWN, Message, joined, placed, term
from contract_lifecycle.language.numerals import grouped
from contract_lifecycle.output.json_values import jsonable
from contract_lifecycle.projections.answers.contracts import Certainty, Contract

if TYPE_CHECKING:
    from contract_lifecycle.projections.answers.adjustments import Adjustment, Edge, Node

# In these columns None means "does not apply", and the cell is blank. In any other column, None means unknown.
_OPTIONAL_COLUMNS = {
    *("reason", "gap", "disputed", "supersedes", "symbol", "underlying", "source", "ended", "ended_on"),
    *("strike", "right", "payoff", "name", "first_bad_position", "first_bad_id", "source_sha256", "sheet", "rule"),
    *("error", "evidence", "or_symbol", "withdraws", "feed_position", "feed_through", "feed_published_at"),
    *("whole_market", "trader", "raised_until", "falls_back_on", "later_limit_shares", "book_price"),
    "also",  # A second security is unknown only if the shares are too, and their cell already says so.
}
# These columns hold fixed words, such as "halted", which are translated. Other text is shown as it is.
_TRANSLATED_COLUMNS = {
    *("status", "basis", "kind", "change", "right", "ended", "event", "type"),
    *("missing", "topic", "unmatched", "priced_on", "trader"),
}
# The fields of a notice that list contracts. They get a table of their own, apart from the fact's other terms.
NOTICE_TERMS = ("renames", "relisted")
# A sign-off's digests would make every row of the log too wide.
_NOT_IN_A_CELL = (*NOTICE_TERMS, "streams", "list_rows", "log_digest", "facts_digest", "contracts_digest")
_SOURCES_SHOWN = 6  # A cell names only this many sources, since years of daily files make thousands.
_BEFORE_A_RULE = re.compile(r" (?=(?:Rule|規則) \d)")
YES, NO = Message("yes"), Message("no")


def is_optional(row: Any, column: str) -> bool:
    """Return whether None in this column of the row means "does not apply", and so is shown blank, not as unknown.

    In a row that says whether it is complete, such as a book's position, a missing symbol or underlying is unknown. A
    position in a product that we do not cover (status `other_product`) has no unknown cells.

    Most rows are told apart by their fields, since importing every class of row would slow each command's start.
    """
    if getattr(row, "status", None) == "other_product":
        return True
    if column == "equity_adjustment" and hasattr(row, "priced_on"):
        return True  # a row of a notice has one only if the notice prints it
    if column in ("payoff", "in_the_money", "strike_misleads") and hasattr(row, "in_the_money"):
        return row.right is None  # a settled position has these only if it is an option
    if column in ("series_id", "underlying") and hasattr(row, "theirs"):
        return True  # a break between two books may be in another product, or in a contract that is not live
    if column == "feed_behind":
        return row.feed_position is None
    if column in ("from_symbol", "equity_adjustment") and hasattr(row, "from_symbol") and hasattr(row, "type"):
        return row.from_symbol is None  # in a row of a lifecycle event, only an adjusted series has these
    return column in _OPTIONAL_COLUMNS and not (column in ("symbol", "underlying") and isinstance(row, Certainty))


def cell(value: Any, column: str = "") -> str:
    """Return the value as text in the reader's language. The column's name decides how words and lists are written."""
    if isinstance(value, str):
        return translated(term(value)) if column in _TRANSLATED_COLUMNS else value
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
    if hasattr(value, "kind") and hasattr(value, "start"):  # an exception of a sign-off
        return cell(Message("{kind} from {start} to {end}", kind=term(value.kind), start=value.start, end=value.end))
    if isinstance(value, Mapping):
        if column == "extra":
            return ", ".join(map("=".join, value.items()))
        if column == "problems":
            return cell(SEMICOLON).join(cell(placed(term(kind), count)) for kind, count in value.items())
        return spell_terms({name: jsonable(item) for name, item in value.items() if name not in _NOT_IN_A_CELL})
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


def deliverable_in_words(answer: Holding) -> Message:
    """Return a contract's deliverable in words: its shares, then any second security and any cash."""
    held = Message("{shares} shares", shares=answer.shares)
    if answer.also:
        held = Message("{held} + {also}", held=held, also=also_message(answer.also))
    return held if answer.cash == 0 else Message("{held} + {cash} cash", held=held, cash=answer.cash)


def rights_in_brief(rights: Sequence[Rights] | None) -> Message | None:
    """Return the quantity and the subscription price of each issue's rights, or None if none are known of."""

    def describe(held: Rights) -> Message:
        if held.quantity is None:
            return Message("rights of unknown size")
        if held.subscription_price is None:
            return Message("rights to {quantity} shares at an unknown price", quantity=held.quantity)
        return Message("rights to {quantity} shares at {price}", quantity=held.quantity, price=held.subscription_price)

    return joined(AND_OF_ITEMS, map(describe, rights)) if rights else None


def deliverable_with_rights(
    answer: Adjustment[Message] | Edge[Message] | Node | Contract[Message] | Deliverable,
) -> Message:
    """Return the whole deliverable in words, the subscription rights included."""
    held, rights = deliverable_in_words(answer), rights_in_brief(answer.rights)
    return Message("{held} + {rights}", held=held, rights=rights) if rights else held


def rights_of_months(row: Adjustment[Message] | Edge[Message]) -> Message | str | None:
    """Return the cell for the rights of several months. A price date that differs by month is not called unknown."""
    return "" if row.rights == () else rights_message(row.rights, Message("the price date"))


def each_rule(rules: Message | str | None) -> list[str]:
    """Translate a message that quotes several of the exchange's rules, and split it into one text for each rule."""
    return [rule for rule in _BEFORE_A_RULE.split(translated(rules or "")) if rule]

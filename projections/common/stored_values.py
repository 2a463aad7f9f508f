"""Conversions of amounts, days, deliverables and messages to and from the text in the tables' cells.

Amounts are stored as text, because SQLite has no exact decimal type.
"""

import json
from collections.abc import Callable, Iterable
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any, ParamSpec, TypeVar, cast

from contract_lifecycle.domain.model.deliverable import (
    Also,
    Deliverable,
    Rights,
    SecondSecurity,
    canonical_terms,
    common_rights,
)
from contract_lifecycle.language.catalogue import english
from contract_lifecycle.language.messages import Figure, Message, Parts, restored
from contract_lifecycle.language.numerals import plain

Cells = ParamSpec("Cells")
Row = TypeVar("Row")

amount_text = lru_cache(maxsize=4096)(plain)
day_text = lru_cache(maxsize=8192)(date.isoformat)
# SQL for the code of a row's `symbol` and `month`, as `contract_codes.encode` gives it. Month 1 is the letter A.
CODE = "CASE WHEN length(month) = 6 THEN symbol || char(64 + substr(month, 5, 2)) || substr(month, 4, 1) END"


def as_plain_tuple(row: Callable[Cells, Row]) -> Callable[Cells, Row]:
    """Return a stand-in for a row's class, which takes the cells in order and gives a plain tuple of them.

    That serves for a row that is only inserted, and is several times as quick to make. The types are still checked.
    """
    return cast(Callable[Cells, Row], lambda *cells: cells)


@lru_cache(maxsize=4096)
def amount(text: str | None) -> Decimal | None:
    return None if text is None else Decimal(text)


def day_or_none(text: str | None) -> date | None:
    return None if text is None else date.fromisoformat(text)


@lru_cache(maxsize=1024)
def deliverable_cells(terms: Deliverable) -> tuple[str | None, str | None, str | None, str | None]:
    """Return a deliverable's four table cells: shares, cash, subscription rights and second securities.

    The rights and the second securities are JSON arrays, with the same fields as in the commands' JSON output.
    """
    return plain(terms.shares), plain(terms.cash), _array_text(terms.rights), _array_text(terms.also)


def common_rights_cell(deliverables: Iterable[Deliverable]) -> str | None:
    """Return the `rights` cell of a row that stands for several months."""
    return _array_text(common_rights(terms.rights for terms in deliverables))


@lru_cache(maxsize=256)
def _array_text(items: tuple[Rights | SecondSecurity, ...] | None) -> str | None:
    return None if items is None else json.dumps([canonical_terms(item) for item in items])


@lru_cache(maxsize=1024)
def deliverable(shares: str | None, cash: str | None, rights_text: str | None, also_text: str | None) -> Deliverable:
    """Return the deliverable whose four table cells `deliverable_cells` made."""
    return Deliverable(amount(shares), amount(cash), rights(rights_text), also(also_text))


@lru_cache(maxsize=256)
def rights(text: str | None) -> tuple[Rights, ...] | None:
    return None if text is None else tuple(map(rights_from_json, json.loads(text)))


@lru_cache(maxsize=256)
def also(text: str | None) -> Also:
    """Return the second securities of a deliverable from their JSON cell, or None if they are unknown."""
    return None if text is None else tuple(map(second_security_from_json, json.loads(text)))


def rights_from_json(terms: dict[str, Any]) -> Rights:
    """Return the rights whose terms `canonical_terms` gave. Feeds store that form too, so it must stay readable."""
    quantity, price, value = (amount(terms[name]) for name in ("quantity", "subscription_price", "value"))
    return Rights(quantity, price, day_or_none(terms["price_date"]), value)


def second_security_from_json(terms: dict[str, Any]) -> SecondSecurity:
    return SecondSecurity(terms["security"], amount(terms["shares"]))


@lru_cache(maxsize=1024)
def message_cells(message: Message) -> tuple[str, str]:
    """Return a message's two table cells: its English, for users of SQL, and the JSON that `stored_message` reads."""
    return english(message), message_json(message)


def message_json(message: Message) -> str:
    return _ENCODER.encode(_as_json(message))


@lru_cache(maxsize=4096)
def stored_message(cell: str) -> Message:
    """Return the message that `message_json` encoded, with each of its figures restored to its original type."""
    return _message_from_json(json.loads(cell))


@lru_cache(maxsize=256)
def stored_messages(cell: str) -> tuple[Message, ...]:
    """Return the messages in a table cell that holds a JSON array of messages."""
    return tuple(map(_message_from_json, json.loads(cell)))


def _as_json(figure: Figure) -> Any:
    """Return a message, or one of the values that fill its template, in a form that JSON can hold.

    A value whose type JSON lacks becomes an object whose keys identify the type, such as {"day": "2023-12-08"}.
    """
    if isinstance(figure, Message):
        found: dict[str, Any] = {"template": figure.template}
        if figure.figures:
            found["figures"] = {name: _as_json(value) for name, value in figure.figures.items()}
        if figure.kind:
            found["kind"] = figure.kind
        if figure.context:
            found["context"] = figure.context
        return found
    if isinstance(figure, Parts):
        return {"separator": _as_json(figure.separator), "items": list(map(_as_json, figure.items))}
    if isinstance(figure, Decimal):
        return {"amount": plain(figure)}
    return {"day": figure.isoformat()} if isinstance(figure, date) else figure


def _message_from_json(value: Any) -> Message:
    """Return the message that a JSON value holds. Any other value raises, which lets the store see a damaged table."""
    template = value["template"]
    figures = {name: _from_json(figure) for name, figure in value.get("figures", {}).items()}
    return restored(template, figures, value.get("kind", ""), value.get("context", ""))


def _from_json(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    if "template" in value:
        return _message_from_json(value)
    if "items" in value:
        return Parts(_from_json(value["separator"]), tuple(map(_from_json, value["items"])))
    return Decimal(value["amount"]) if "amount" in value else date.fromisoformat(value["day"])


_ENCODER = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), check_circular=False)

"""Amounts, days and messages as the tables hold them. Amounts are text, since SQLite has no exact decimal type."""

import json
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any

from contract_lifecycle.domain.model.deliverable import Also, Deliverable, Rights, SecondSecurity, canonical_terms
from contract_lifecycle.language.catalogue import english
from contract_lifecycle.language.messages import Figure, Message, Parts, restored
from contract_lifecycle.language.numerals import plain

amount_text = lru_cache(maxsize=4096)(plain)
day_text = lru_cache(maxsize=8192)(date.isoformat)


@lru_cache(maxsize=4096)
def amount(text: str | None) -> Decimal | None:
    return None if text is None else Decimal(text)


def day_or_none(text: str | None) -> date | None:
    return None if text is None else date.fromisoformat(text)


@lru_cache(maxsize=1024)
def deliverable_cells(held: Deliverable) -> tuple[str | None, str | None, str | None, str | None]:
    """A cell for each of its terms. Those that are lists are JSON arrays, with the fields of the commands' JSON."""
    return plain(held.shares), plain(held.cash), _array_text(held.rights), _array_text(held.also)


def _array_text(items: tuple[Rights | SecondSecurity, ...] | None) -> str | None:
    return None if items is None else json.dumps([canonical_terms(item) for item in items])


@lru_cache(maxsize=1024)
def deliverable(shares: str | None, cash: str | None, rights_text: str | None, also_text: str | None) -> Deliverable:
    """From its cells."""
    return Deliverable(amount(shares), amount(cash), rights(rights_text), also(also_text))


def rights(text: str | None) -> tuple[Rights, ...] | None:
    if text is None:
        return None
    return tuple(
        Rights(amount(r["quantity"]), amount(r["subscription_price"]), day_or_none(r["price_date"]), amount(r["value"]))
        for r in json.loads(text)
    )


@lru_cache(maxsize=256)
def also(text: str | None) -> Also:
    return None if text is None else tuple(SecondSecurity(a["security"], amount(a["shares"])) for a in json.loads(text))


@lru_cache(maxsize=1024)
def message_cells(message: Message) -> tuple[str, str]:
    """A message's two cells: its English, for those who use SQL, and its JSON, which `stored_message` reads."""
    return english(message), message_json(message)


def message_json(message: Message) -> str:
    return _ENCODER.encode(_as_json(message))


@lru_cache(maxsize=4096)
def stored_message(cell: str) -> Message:
    """The message that `message_json` was given, with each figure's own type."""
    message: Message = _from_json(json.loads(cell))
    return message


@lru_cache(maxsize=256)
def stored_messages(cell: str) -> tuple[Message, ...]:
    """The messages of a cell that holds a JSON array of them."""
    return tuple(map(_from_json, json.loads(cell)))


def _as_json(figure: Figure) -> Any:
    """A figure as a JSON value. One whose type JSON lacks is an object, whose keys say what it is."""
    if isinstance(figure, Message):
        figures = {name: _as_json(value) for name, value in figure.figures.items()}
        optional = {"figures": figures, "kind": figure.kind, "context": figure.context}
        return {"template": figure.template} | {key: value for key, value in optional.items() if value}
    if isinstance(figure, Parts):
        return {"separator": _as_json(figure.separator), "items": list(map(_as_json, figure.items))}
    if isinstance(figure, Decimal):
        return {"amount": plain(figure)}
    return {"day": figure.isoformat()} if isinstance(figure, date) else figure


def _from_json(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    if "template" in value:
        figures = {name: _from_json(figure) for name, figure in value.get("figures", {}).items()}
        return restored(value["template"], figures, value.get("kind", ""), value.get("context", ""))
    if "items" in value:
        return Parts(_from_json(value["separator"]), tuple(map(_from_json, value["items"])))
    return Decimal(value["amount"]) if "amount" in value else date.fromisoformat(value["day"])


_ENCODER = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), check_circular=False)

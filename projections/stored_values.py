"""Amounts, days and messages as the tables hold them. Amounts are text, since SQLite has no exact decimal type."""

import json
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any

from contract_lifecycle.domain.model.deliverable import Also, Deliverable, Rights, SecondSecurity, canonical_terms
from contract_lifecycle.language.messages import Message, Wording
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
def worded(say: Wording, message: Message) -> tuple[str, str]:
    """A message's two cells: its words, for those who use SQL, and its kind and figures, which queries read."""
    return str(say(message)), _ENCODER.encode(message)


def _tagged(figure: Message | Decimal | date) -> dict[str, Any]:
    if isinstance(figure, Message):
        return {"kind": figure.kind, "figures": figure.figures}
    return {"amount": plain(figure)} if isinstance(figure, Decimal) else {"day": figure.isoformat()}


_ENCODER = json.JSONEncoder(default=_tagged, ensure_ascii=False, separators=(",", ":"), check_circular=False)


@lru_cache(maxsize=4096)
def reworded(say: Wording, cell: str) -> str:
    return say(_message(json.loads(cell)))


@lru_cache(maxsize=256)
def each_reworded(say: Wording, cell: str) -> tuple[str, ...]:
    """The parts of a message that only joins others."""
    return tuple(map(say, dict(_figure(json.loads(cell)["figures"]))["parts"]))


def _message(value: Any) -> Message:
    return Message(value["kind"], **dict(_figure(value["figures"])))


def _figure(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_figure, value))
    if not isinstance(value, dict):
        return value
    if "kind" in value:
        return _message(value)
    return Decimal(value["amount"]) if "amount" in value else date.fromisoformat(value["day"])

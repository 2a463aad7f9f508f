"""Amounts, days and messages as the tables hold them. Amounts are text, since SQLite has no exact decimal type."""

import json
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any

from contract_lifecycle.domain.amounts import plain
from contract_lifecycle.domain.answers import Also, SecondSecurity
from contract_lifecycle.domain.messages import Message, Wording

amount_text = lru_cache(maxsize=4096)(plain)
day_text = lru_cache(maxsize=8192)(date.isoformat)


@lru_cache(maxsize=4096)
def amount(text: str | None) -> Decimal | None:
    return None if text is None else Decimal(text)


@lru_cache(maxsize=256)
def also_text(held: Also) -> str | None:
    return None if held is None else json.dumps([{"security": a.security, "shares": plain(a.shares)} for a in held])


@lru_cache(maxsize=256)
def also(text: str | None) -> Also:
    return None if text is None else tuple(SecondSecurity(a["security"], amount(a["shares"])) for a in json.loads(text))


def worded(say: Wording, message: Message | None) -> tuple[str | None, str | None]:
    """A message's two cells: its words, for those who use SQL, and its kind and figures, which queries read."""
    return (None, None) if message is None else _worded(say, message)


@lru_cache(maxsize=1024)
def _worded(say: Wording, message: Message) -> tuple[str, str]:
    return str(say(message)), _ENCODER.encode(message)


def _tagged(figure: Message | Decimal | date) -> dict[str, Any]:
    if isinstance(figure, Message):
        return {"kind": figure.kind, "figures": figure.figures}
    return {"amount": plain(figure)} if isinstance(figure, Decimal) else {"day": figure.isoformat()}


_ENCODER = json.JSONEncoder(default=_tagged, ensure_ascii=False, separators=(",", ":"), check_circular=False)


@lru_cache(maxsize=4096)
def reworded(say: Wording, cell: str) -> str:
    return say(_message(json.loads(cell)))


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

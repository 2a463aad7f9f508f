"""Turning the messages in an answer into English strings, which is what a program that calls `Ledger` gets."""

from dataclasses import is_dataclass, replace
from functools import cache
from typing import Any, get_type_hints

from contract_lifecycle.language.catalogue import english
from contract_lifecycle.language.messages import Message, Text


def in_english(answer: Any) -> Any:
    """Return the answer with English in place of each message, at any depth.

    An answer that holds no message is not copied.
    """
    if isinstance(answer, Message):
        return english(answer)
    if isinstance(answer, tuple):
        return tuple(map(in_english, answer))
    texts = {name: in_english(value) for name in _text_fields(answer.__class__) if (value := getattr(answer, name))}
    return replace(answer, **texts) if texts else answer


@cache
def _text_fields(answer_class: type) -> tuple[str, ...]:
    """Return the names of the fields whose type is `Text` or has it inside, as `tuple[Change[Text], ...]` does."""
    hints = get_type_hints(answer_class) if is_dataclass(answer_class) else {}
    return tuple(name for name, hint in hints.items() if Text in (hint, *getattr(hint, "__parameters__", ())))

"""Exceptions that carry a message, so that a program sees plain English and a person sees their own language."""

from contract_lifecycle.language.catalogue import english
from contract_lifecycle.language.messages import Message, verbatim


class MessageError(Exception):
    """An exception whose `args` and `str()` are English. `message_of` gives the message that it was raised with."""

    def __init__(self, *args: object) -> None:
        super().__init__(*(english(arg) if isinstance(arg, Message) else arg for arg in args))
        self._message = args[0] if len(args) == 1 and isinstance(args[0], Message) else None


class InvalidValueError(MessageError, ValueError):
    """An error for a value that cannot be parsed or is out of range. pydantic expects it to be a ValueError."""


def message_of(error: BaseException) -> Message:
    """Return an exception's message. The text of an exception from Python or a library is kept untranslated."""
    message = error._message if isinstance(error, MessageError) else None
    return message or verbatim(str(error))

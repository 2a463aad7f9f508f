"""The public errors and warnings, which a user can act on. Any other exception that escapes is a bug."""

from collections.abc import Iterable

from contract_lifecycle.language.catalogue import english
from contract_lifecycle.language.errors import MessageError
from contract_lifecycle.language.messages import Message, joined, verbatim


class LifecycleError(MessageError):
    """The base of every error that this package raises on purpose."""


class InputError(LifecycleError, ValueError):
    """The input or usage was bad, and nothing was written. `faults` has an English sentence for each thing to fix."""

    def __init__(self, faults: Message | str | Iterable[Message | str]) -> None:
        given = (faults,) if isinstance(faults, Message | str) else faults
        self._faults = tuple(fault if isinstance(fault, Message) else verbatim(fault) for fault in given)
        self.faults = tuple(map(english, self._faults))
        super().__init__(joined("\n", self._faults))


def faults_of(error: InputError) -> tuple[Message, ...]:
    """Return an error's faults as translatable messages, so that another error or warning can include them."""
    return error._faults


class NotFoundError(LifecycleError, LookupError):
    """The contract that was asked for does not exist. The error's message says why."""


class StoreError(LifecycleError):
    """The store cannot be opened, read or written."""


class BookWarning(UserWarning):
    """Warns that a book or an argument may not be what was meant, as when the book is of another day."""


class FeedWarning(UserWarning):
    """Warns that a write was recorded, but the feed could not follow it, or found the log restored from a backup."""


class UnknownNameWarning(UserWarning):
    """Warns that an answer is empty because no contract of that name is loaded, not because nothing happened.

    `continuous` with no name also gives it, to count the products in the prices that it left out.
    """

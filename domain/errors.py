"""Errors and warnings that a user can act on. Anything else that escapes is a bug."""

from collections.abc import Iterable

from contract_lifecycle.language.phrases import joined


class LifecycleError(Exception):
    """The base of every error that this package raises on purpose."""


class InputError(LifecycleError, ValueError):
    """Bad input or usage. Nothing was written. `faults` has one message for each thing to mend."""

    def __init__(self, faults: str | Iterable[str]) -> None:
        self.said = (faults,) if isinstance(faults, str) else tuple(faults)  # as phrases, for any language
        self.faults = tuple(map(str, self.said))
        super().__init__(joined("\n", self.said))


class NotFoundError(LifecycleError, LookupError):
    """No such contract. The message says why."""


class StoreError(LifecycleError):
    """The store cannot be opened, read or written."""


class UnknownNameWarning(UserWarning):
    """The answer is empty because no contract of that name is loaded, and not because nothing happened."""

"""The base of the identifiers that are strings with named parts: `Symbol` and `ContractMonth`."""

from functools import lru_cache
from typing import Any, Self


class Identifier(str):
    """A string that equals, hashes and sorts as its text does, so it can be looked up by plain text.

    It does not check its spelling, which the readers have done. `str()` gives the plain string for a public field.
    """

    def __new__(cls, text: str) -> Self:
        identifier: Self = _shared(cls, text)
        return identifier

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self),)


@lru_cache(maxsize=8192)
def _shared(identifier_class: type[str], text: str) -> Any:
    """One object for each spelling, so that its parts are worked out only once."""
    return str.__new__(identifier_class, text)

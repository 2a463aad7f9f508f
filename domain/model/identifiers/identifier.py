"""The base of the identifiers that are strings with named parts: `Symbol` and `ContractMonth`."""

from functools import cached_property, lru_cache
from typing import Any, Self


class Identifier(str):
    """A string with named parts. It equals, hashes and sorts as its text does, so plain text can look it up.

    The constructor does not check the spelling, since the readers have done so. Use `text` to get the plain string for
    a public field.
    """

    def __new__(cls, text: str) -> Self:
        identifier: Self = _interned(cls, text)
        return identifier

    @cached_property
    def text(self) -> str:
        """What `str()` gives, but the same object each time, which is quicker to hash and to pass between processes."""
        return str(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self),)


@lru_cache(maxsize=8192)
def _interned(identifier_class: type[str], text: str) -> Any:
    """Return one shared object for each spelling of an identifier, so that its parts are worked out only once."""
    return str.__new__(identifier_class, text)

"""The fields of an answer, in the order in which every kind of output shows them."""

from dataclasses import Field, fields, is_dataclass
from functools import cache
from typing import Any


def is_answer_class(candidate: type) -> bool:
    """Whether it is one of this package's dataclasses, which are what queries return."""
    return is_dataclass(candidate) and candidate.__module__.startswith("contract_lifecycle.")


def fields_in_order(answer: Any) -> tuple[Field[Any], ...]:
    """The keyword-only fields come last, so that the older columns keep their places."""
    return _fields_of_class(answer if isinstance(answer, type) else type(answer))


@cache
def _fields_of_class(kind: Any) -> tuple[Field[Any], ...]:
    return tuple(sorted(fields(kind), key=lambda field: field.kw_only is True))

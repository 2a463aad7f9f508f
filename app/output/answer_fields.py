"""The fields of a query's answer, in the order in which every output format shows them."""

from dataclasses import Field, fields, is_dataclass
from functools import cache
from typing import Any

from contract_lifecycle.projections.answers.contracts import ADDED_LATER

# These fields of a base class are shown after those of its subclasses, so that older columns keep their places.
_LAST = ("disputed", "whole_market")


def is_answer_class(candidate: type) -> bool:
    """Return whether the class is one of this package's dataclasses, which are what queries return."""
    return is_dataclass(candidate) and candidate.__module__.startswith("contract_lifecycle.")


def fields_in_order(answer: Any) -> tuple[Field[Any], ...]:
    """Return the fields of an answer or of its class.

    Keyword-only fields come last, so that adding such a field does not move the columns that programs rely on.
    """
    return _fields_of_class(answer if isinstance(answer, type) else type(answer))


@cache
def _fields_of_class(answer_class: Any) -> tuple[Field[Any], ...]:
    return tuple(sorted(fields(answer_class), key=_place))


def _place(field: Field[Any]) -> tuple[bool, ...]:
    return field.metadata == ADDED_LATER, field.name in _LAST, field.kw_only is True

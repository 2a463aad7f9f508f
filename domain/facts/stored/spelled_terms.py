"""A fact's stored terms as text, such as `cash=1.24, stock=0.008`."""

from collections.abc import Mapping
from typing import Any


def spell_terms(terms: Mapping[str, Any]) -> str:
    """Return a fact's terms as `name=value` pairs, the form that `correct` takes, which is the same in any language."""
    return ", ".join(
        f"{term}={spell_term(value)}" for term, value in terms.items() if term not in ("date", "underlying")
    )


def spell_term(value: Any) -> str:
    """Return the value of one of a fact's terms as text, with any nested terms in parentheses."""
    if isinstance(value, Mapping):
        return f"({', '.join(f'{term}={spell_term(part)}' for term, part in value.items())})"
    return " ".join(map(spell_term, value)) if isinstance(value, list | tuple) else str(value)

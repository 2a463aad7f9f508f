"""An event's terms in one line."""

from collections.abc import Mapping
from typing import Any


def spell_terms(terms: Mapping[str, Any]) -> str:
    return ", ".join(f"{term}={_spell(value)}" for term, value in terms.items() if term not in ("date", "underlying"))


def _spell(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"({spell_terms(value)})"
    return " ".join(map(_spell, value)) if isinstance(value, list | tuple) else str(value)


def describe(name: str, terms: Mapping[str, Any]) -> str:
    said = spell_terms({term: value for term, value in terms.items() if term not in ("note", "name")})
    whose = f" of {terms['underlying']}" if "underlying" in terms else ""
    return f"{name}{whose} on {terms['date']}" + (f" with {said}" if said else "")

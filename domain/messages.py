"""An event's terms, or a contract's rights, in one line."""

from collections.abc import Mapping, Sequence
from typing import Any

from contract_lifecycle.domain.answers import Rights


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


def spell_rights(rights: Sequence[Rights] | None) -> str:
    return "unknown" if rights is None else " and ".join(map(str, rights)) or "none"

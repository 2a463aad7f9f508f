"""The names of the columns that `enrich` adds, and which column is renamed if the input has one of those names.

As a rule the input's column is renamed, as in `shares_original`. But `rights` and `effective_strike` were added after
programs had come to rely on their own columns of those names. So there ours is renamed, as in `rights_added`.
"""

from collections.abc import Collection, Container, Iterable, Sequence
from typing import Any

from contract_lifecycle.research.enrich.span_columns import TERMS
from contract_lifecycle.research.frames.typed_figures import NOTIONAL

_FIRST = (*TERMS, "reference_price", "trading_day", "unmatched", "complete", "also")
_LAST = ("rights", "effective_strike")
# A new column goes at the end, so that older columns keep their places.
ADDED = (*_FIRST, "disputed", *_LAST)
ADDED_WHEN_TYPED = (*_FIRST, NOTIONAL, "disputed", *_LAST)


def new_names_of_added(given: list[Any]) -> dict[str, str]:
    """Return a new name for `rights` or `effective_strike` if the input has a column of the user's own by that name."""
    own = set(given).difference(_from_an_earlier_run(given))
    return {name: _unused(f"{name}_added", own) for name in _LAST if name in own}


def new_names_of_given(given: Iterable[Any], added: Collection[str]) -> dict[str, str]:
    """Return a new name for each of the input's columns that has an added column's name."""
    taken = set(given)
    return {name: _unused(f"{name}_original", taken) for name in taken.intersection(added)}


def added_among(enriched: Sequence[str]) -> dict[str, str]:
    """Return the names that the added columns have among an enriched frame's columns, keyed by their usual names."""
    names = enriched[enriched.index(ADDED[0]) :]
    return dict(zip(ADDED_WHEN_TYPED if NOTIONAL in names else ADDED, names, strict=True))


def _from_an_earlier_run(given: list[Any]) -> list[Any]:
    """Return the input's `rights` and `effective_strike` if `enrich` wrote them, which their place shows."""
    following = given[given.index("disputed") + 1 :][: len(_LAST)] if "disputed" in given else []
    usual_names = tuple(str(name).rstrip("_").removesuffix("_added") for name in following)
    return following if usual_names == _LAST else []


def _unused(name: str, taken: Container[Any]) -> str:
    while name in taken:
        name += "_"
    return name

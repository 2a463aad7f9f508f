"""A contract's rights and second securities as columns of plain values, for systems that cannot unpack a list."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from decimal import Decimal
from functools import lru_cache
from typing import Any

from contract_lifecycle.domain.model.deliverable import Also, Rights
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.json_values import jsonable
from contract_lifecycle.projections.answers.adjustments import Adjustment
from contract_lifecycle.projections.answers.contracts import ADDED_LATER, Contract


@dataclass(frozen=True, kw_only=True)
class FlatTerms:
    """The base of each row that has a column for each term of its rights and its second security."""

    rights_issues: int | None = field(metadata=ADDED_LATER)
    """The number of rights issues whose rights are in the deliverable, which is nearly always 0 or 1. It is null if the
    contract's earlier adjustments are unknown."""

    rights_quantity: Decimal | str | None = field(metadata=ADDED_LATER)
    """The number of new shares that one contract's rights can subscribe for. It is empty if there are no rights, and
    null if unknown. With several rights issues, this column and the next three have a value for each, in the same
    order, as in `200; 100`."""

    rights_subscription_price: Decimal | str | None = field(metadata=ADDED_LATER)
    """The price, in NT$ a share, at which the new shares are offered. It is null if unknown."""

    rights_price_date: dt.date | str | None = field(metadata=ADDED_LATER)
    """The day whose closing price values the rights. It is null if unknown."""

    rights_value: Decimal | str | None = field(metadata=ADDED_LATER)
    """The rights' value for one contract in NT$. It is null until it is known."""

    also_security: str | None = field(metadata=ADDED_LATER)
    """The code of any second security from a merger, with semicolons between several. It is empty if there is none, and
    null if the contract's earlier adjustments are unknown."""

    also_shares: Decimal | str | None = field(metadata=ADDED_LATER)
    """The number of shares of each second security that one contract delivers. It is null if unknown."""


@dataclass(frozen=True)
class ContractRow(FlatTerms, Contract[Message]):
    """A contract as a row of CSV. Each term of its rights and second security also has a column of its own."""


@dataclass(frozen=True)
class AdjustmentRow(FlatTerms, Adjustment[Message]):
    """An adjustment as a row of CSV. Each term of its rights and second security also has a column of its own."""


def contract_rows(contracts: Iterable[Contract[Message]]) -> list[ContractRow]:
    return [ContractRow(**terms) for terms in _with_flat_terms(Contract, contracts)]


def adjustment_rows(adjustments: Iterable[Adjustment[Message]]) -> list[AdjustmentRow]:
    return [AdjustmentRow(**terms) for terms in _with_flat_terms(Adjustment, adjustments)]


def _with_flat_terms(answer_class: type, answers: Iterable[Any]) -> Iterator[dict[str, Any]]:
    names = [own.name for own in fields(answer_class)]
    return ({name: getattr(a, name) for name in names} | flattened(a.rights, a.also) for a in answers)


@lru_cache(maxsize=256)
def flattened(rights: tuple[Rights, ...] | None, also: Also) -> dict[str, Any]:
    """Return the fields of `FlatTerms` by name."""
    return {
        "rights_issues": None if rights is None else len(rights),
        **{f"rights_{term.name}": _cell(rights, term.name) for term in fields(Rights)},
        "also_security": _cell(also, "security"),
        "also_shares": _cell(also, "shares"),
    }


def _cell(items: Sequence[object] | None, term: str) -> Any:
    if items is None:
        return None
    values = [getattr(item, term) for item in items]
    return values[0] if len(values) == 1 else "; ".join(jsonable(value) or "unknown" for value in values)

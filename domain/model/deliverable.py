"""The deliverable 約定標的物: what one contract delivers. A new term of it is added here.

`Deliverable` is the public value that a lifecycle event holds. `DeliverableTerms` is the same deliverable as the rules
hold it, with all that a later action or a settlement needs to know about its rights.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import MISSING, dataclass, fields, is_dataclass
from datetime import date
from decimal import Decimal
from typing import Any, Literal, NamedTuple

from contract_lifecycle.domain.model.amounts import ZERO
from contract_lifecycle.domain.model.arithmetic import equation
from contract_lifecycle.language.messages import AND_OF_ITEMS, UNKNOWN_DAY, Message, joined
from contract_lifecycle.language.numerals import grouped, plain

# Rule 19: which changes to a rights issue come too late for a month.
Cutoff = Literal["after", "on_or_after"]


@dataclass(frozen=True, slots=True)
class Deliverable:
    """What one contract delivers. A term that is None is unknown."""

    shares: Decimal | None
    cash: Decimal | None
    rights: tuple[Rights, ...] | None = ()
    also: Also = ()


def terms_by_name(deliverable: Deliverable) -> dict[str, Any]:
    """By name, for the answers that have them as fields of their own."""
    return {field.name: getattr(deliverable, field.name) for field in fields(Deliverable)}


def canonical_terms(value: Any) -> Any:
    """A deliverable or a part of one, as JSON values. A term at its default is left out, so a new one keeps old ids."""
    if is_dataclass(value):
        terms = ((field, getattr(value, field.name)) for field in fields(value))
        return {f.name: canonical_terms(term) for f, term in terms if f.default is MISSING or term != f.default}
    if isinstance(value, tuple):
        return [canonical_terms(item) for item in value]
    return plain(value) if isinstance(value, Decimal) else value.isoformat() if isinstance(value, date) else value


class HeldRights(NamedTuple):
    """One rights issue's part of a deliverable."""

    underlying: str
    ex_date: date | None = None
    old_shares: Decimal | None = None
    quantity: Decimal | None = None
    subscription_price: Decimal | None = None
    payment_date: date | None = None
    cutoff: Cutoff | None = None
    priced_on: Literal["settlement", "payment"] | None = None  # as a notice printed it
    fixed_value: Decimal | None = None  # as TAIFEX's table printed it


class DeliverableTerms(NamedTuple):
    shares: Decimal | None
    cash: Decimal | None = ZERO
    rights: tuple[HeldRights, ...] | None = ()
    estimated: bool = False  # the shares rest on a ratio that was worked out from prices
    also: tuple[SecondSecurity, ...] = ()

    @property
    def known_also(self) -> Also:
        """Where even the rights are unknown, so is the past in which a merger may have paid a second security."""
        return None if self.rights is None else self.also

    def unknown_terms(self) -> tuple[Message, ...]:
        return tuple(TERM_NAMES[term] for term, value in self._asdict().items() if value is None)

    def with_valued(self, rights: tuple[Rights, ...]) -> Deliverable:
        """The public value. Its rights depend on the month and the day, so the caller values them."""
        return Deliverable(self.shares, self.cash, None if self.rights is None else rights, self.known_also)


UNKNOWN_TERMS = DeliverableTerms(None, None, None)


@dataclass(frozen=True, slots=True)
class Rights:
    quantity: Decimal | None
    subscription_price: Decimal | None
    price_date: date | None
    value: Decimal | None

    def __str__(self) -> str:
        close = f"close of {self.price_date or 'an unknown day'}"
        formula = f"{grouped(self.quantity)} × ({close} − {grouped(self.subscription_price)})"
        return formula if self.value is None else f"{formula} = {grouped(self.value)}"


def rights_message(rights: Sequence[Rights] | None) -> Message | None:
    def one(held: Rights) -> Message:
        formula = Message(
            "{quantity} × (close of {day} − {price})",
            quantity=held.quantity,
            day=held.price_date or UNKNOWN_DAY,
            price=held.subscription_price,
        )
        return formula if held.value is None else equation(formula, held.value, held.value)

    if rights is None:
        return None
    return joined(AND_OF_ITEMS, map(one, rights)) if rights else Message("none")


@dataclass(frozen=True, slots=True)
class SecondSecurity:
    """What a merger put in a deliverable beside the successor's shares (rule 28)."""

    security: str
    shares: Decimal | None

    def __str__(self) -> str:
        return f"{grouped(self.shares)} shares of {self.security}"


Also = tuple[SecondSecurity, ...] | None


def also_message(also: Also) -> Message | None:
    if also is None:
        return None
    parts = tuple(Message("{shares} shares of {security}", shares=held.shares, security=held.security) for held in also)
    return joined(AND_OF_ITEMS, parts) if parts else Message("none")


# A deliverable's terms, by the names of its fields.
TERM_NAMES = {
    "shares": Message("shares"),
    "cash": Message("cash"),
    "rights": Message("rights"),
    "also": Message("second security"),
}

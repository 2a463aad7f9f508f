"""The deliverable 約定標的物: what one contract delivers. A new term of it is added here.

`Deliverable` is the public value that a lifecycle event holds. `DeliverableTerms` is the same deliverable as the rules
hold it, with all that a later action or a settlement needs to know about its rights.
"""

from __future__ import annotations

from dataclasses import MISSING, dataclass, fields, is_dataclass
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from contract_lifecycle.domain.messages import TERMS, Message
from contract_lifecycle.domain.model.amounts import ZERO, plain
from contract_lifecycle.output.html_repr import Answer
from contract_lifecycle.projections.answers.contracts import Also, Rights, SecondSecurity

if TYPE_CHECKING:
    from contract_lifecycle.domain.facts.base import Cutoff


@dataclass(frozen=True, slots=True)
class Deliverable(Answer):
    """What one contract delivers. A term that is None is unknown."""

    shares: Decimal | None
    cash: Decimal | None
    rights: tuple[Rights, ...] | None = ()
    also: Also = ()


def terms_of(deliverable: Deliverable) -> dict[str, Any]:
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


class Right(NamedTuple):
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
    rights: tuple[Right, ...] | None = ()
    estimated: bool = False  # the shares rest on a ratio that was worked out from prices
    also: tuple[SecondSecurity, ...] = ()

    @property
    def known_also(self) -> Also:
        """Where even the rights are unknown, so is the past in which a merger may have paid a second security."""
        return None if self.rights is None else self.also

    def unknown_terms(self) -> tuple[Message, ...]:
        return tuple(TERMS[term] for term, value in self._asdict().items() if value is None)

    def with_valued(self, rights: tuple[Rights, ...]) -> Deliverable:
        """The public value. Its rights depend on the month and the day, so the caller values them."""
        return Deliverable(self.shares, self.cash, None if self.rights is None else rights, self.known_also)


UNKNOWN_TERMS = DeliverableTerms(None, None, None)

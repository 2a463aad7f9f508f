"""The deliverable 約定標的物: what one contract delivers. A new kind of term in a deliverable is added here.

`Deliverable` is the public value that a lifecycle event holds. `DeliverableTerms` is the same deliverable as the rules
hold it, with all that a later action or a settlement needs to know about its rights.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import MISSING, dataclass, fields, is_dataclass
from datetime import date
from decimal import Decimal
from typing import Any, Literal, NamedTuple

from contract_lifecycle.domain.model.amounts import ZERO
from contract_lifecycle.domain.model.arithmetic import equation
from contract_lifecycle.language.messages import AND_OF_ITEMS, UNKNOWN_DAY, Message, joined
from contract_lifecycle.language.numerals import grouped, plain

# Under rule 19, a change to a rights issue comes too late for a month if it is made after that month's final settlement
# day or, by the wording of later notices, on or after that day.
Cutoff = Literal["after", "on_or_after"]


@dataclass(frozen=True, slots=True)
class Deliverable:
    """What one contract delivers (約定標的物): shares, cash, subscription rights and any second security."""

    shares: Decimal | None
    """The number of shares or ETF units that one contract delivers. It is null if unknown."""

    cash: Decimal | None
    """The cash, in NT$, that one contract delivers in addition to its shares. An option gains such cash from a cash
    dividend. It is null if unknown."""

    rights: tuple[Rights, ...] | None = ()
    """The subscription rights that one contract delivers, with an item for each rights issue. The list is null if the
    contract's earlier adjustments are unknown."""

    also: Also = ()
    """Any second security, such as preferred shares from a merger, that one contract delivers. The list is nearly
    always empty, and is null if the contract's earlier adjustments are unknown."""


def terms_by_name(deliverable: Deliverable) -> dict[str, Any]:
    """Return a deliverable's terms by field name, for the answers that have each term as a field of their own."""
    return {field.name: getattr(deliverable, field.name) for field in fields(Deliverable)}


def canonical_terms(value: Any) -> Any:
    """Return a deliverable, or a part of one, as the JSON values that are hashed into a lifecycle event's id.

    A term that has its default value is left out, so that adding a new kind of term changes no existing id.
    """
    if is_dataclass(value):
        terms = ((field, getattr(value, field.name)) for field in fields(value))
        return {f.name: canonical_terms(term) for f, term in terms if f.default is MISSING or term != f.default}
    if isinstance(value, tuple):
        return [canonical_terms(item) for item in value]
    return plain(value) if isinstance(value, Decimal) else value.isoformat() if isinstance(value, date) else value


class HeldRights(NamedTuple):
    """The rights that one contract holds from one rights issue, with all that the rules need to amend or value them."""

    underlying: str
    ex_date: date | None = None
    old_shares: Decimal | None = None  # The contract's shares before the issue, from which the quantity is worked out.
    quantity: Decimal | None = None
    subscription_price: Decimal | None = None
    payment_date: date | None = None
    cutoff: Cutoff | None = None
    # The day whose close values the rights, if a notice says: the final settlement day or the final payment day.
    priced_on: Literal["settlement", "payment"] | None = None
    fixed_value: Decimal | None = None  # The rights' value in NT$ for one contract, if TAIFEX's table gives it.


class DeliverableTerms(NamedTuple):
    """What one contract delivers, as the rules hold it. A term that is None is unknown."""

    shares: Decimal | None
    cash: Decimal | None = ZERO
    rights: tuple[HeldRights, ...] | None = ()
    estimated: bool = False  # Whether the number of shares rests on a ratio that was worked out from prices.
    also: tuple[SecondSecurity, ...] = ()

    @property
    def known_also(self) -> Also:
        """The deliverable's second securities, or None if they are unknown.

        Unknown rights mean that the contract's past is unknown, and a merger in that past may have paid one.
        """
        return None if self.rights is None else self.also

    def unknown_terms(self) -> tuple[Message, ...]:
        return tuple(TERM_NAMES[term] for term, value in self._asdict().items() if value is None)

    def with_valued(self, rights: tuple[Rights, ...]) -> Deliverable:
        """Return the public `Deliverable`. The caller values the rights, since that depends on the month and day."""
        return Deliverable(self.shares, self.cash, None if self.rights is None else rights, self.known_also)


UNKNOWN_TERMS = DeliverableTerms(None, None, None)


@dataclass(frozen=True, slots=True)
class Rights:
    """The subscription rights that one contract delivers from one rights issue (rule 18)."""

    quantity: Decimal | None
    """The number of new shares that one contract's rights can subscribe for, to 4 decimals. It is null if unknown."""

    subscription_price: Decimal | None
    """The price, in NT$ a share, at which the new shares are offered. It is null if no source gives it."""

    price_date: date | None
    """The day whose closing price values the rights: the final payment day or the month's final settlement day,
    whichever comes first. It is null if that day is unknown."""

    value: Decimal | None
    """The value of one contract's rights in NT$. It is TAIFEX's own figure if that is loaded. Otherwise it is quantity
    × (close − subscription price), rounded down and at least 0, which is null before the price date and while the close
    or a term is unknown."""

    def __str__(self) -> str:
        close = f"close of {self.price_date or 'an unknown day'}"
        formula = f"{grouped(self.quantity)} × ({close} − {grouped(self.subscription_price)})"
        return formula if self.value is None else f"{formula} = {grouped(self.value)}"


def common_rights(of_each_month: Iterable[tuple[Rights, ...] | None]) -> tuple[Rights, ...] | None:
    """Return the rights that are true of all the months. A term in which they differ, often the price date, is None."""
    first, *others = found = list(dict.fromkeys(of_each_month))
    if not others:
        return first
    known = [rights for rights in found if rights is not None]
    if len(known) < len(found) or len(set(map(len, known))) > 1:
        return None

    def agreed(issue: Sequence[Rights], term: str) -> Any:
        values = {getattr(rights, term) for rights in issue}
        return values.pop() if len(values) == 1 else None

    return tuple(Rights(*(agreed(issue, term.name) for term in fields(Rights))) for issue in zip(*known, strict=True))


def rights_message(rights: Sequence[Rights] | None, no_day: Message = UNKNOWN_DAY) -> Message | None:
    """Return the formula of each issue's rights in words, with its value if known, or None for unknown rights."""

    def describe(held: Rights) -> Message:
        formula = Message(
            "{quantity} × (close of {day} − {price})",
            quantity=held.quantity,
            day=held.price_date or no_day,
            price=held.subscription_price,
        )
        return formula if held.value is None else equation(formula, held.value, held.value)

    if rights is None:
        return None
    return joined(AND_OF_ITEMS, map(describe, rights)) if rights else Message("none")


@dataclass(frozen=True, slots=True)
class SecondSecurity:
    """A security, such as preferred shares, that a merger paid beside the successor's shares (rule 28)."""

    security: str
    """The code of the second security, such as 2887I."""

    shares: Decimal | None
    """The number of shares of the second security that one contract delivers. It is null if unknown."""

    def __str__(self) -> str:
        return f"{grouped(self.shares)} shares of {self.security}"


# The second securities in a deliverable, which users see as the field `also`. None means that they are unknown.
Also = tuple[SecondSecurity, ...] | None


def also_message(also: Also) -> Message | None:
    """Return a deliverable's second securities in words, or None if they are unknown."""
    if also is None:
        return None
    parts = tuple(Message("{shares} shares of {security}", shares=held.shares, security=held.security) for held in also)
    return joined(AND_OF_ITEMS, parts) if parts else Message("none")


# What messages call each term of a deliverable, by the name of its field.
TERM_NAMES = {
    "shares": Message("shares"),
    "cash": Message("cash"),
    "rights": Message("rights"),
    "also": Message("second security"),
}

"""Carrying each contract of a book from the day on which it was held to one chosen day."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import partial
from itertools import pairwise
from typing import Literal, NamedTuple

from contract_lifecycle.books.holdings import Book, Life, Unplaced
from contract_lifecycle.domain.model.amounts import times
from contract_lifecycle.domain.model.deliverable import Also
from contract_lifecycle.domain.model.identifiers.symbols import Kind, Symbol
from contract_lifecycle.domain.model.statuses import Ending, Status
from contract_lifecycle.language.messages import COMMA_OF_CLAUSES, Message, joined
from contract_lifecycle.projections.answers.contracts import Certainty, Contract, Followed, Period, certainty_of
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.series import follow, why_not_live
from contract_lifecycle.projections.series.changes import DATED_ENDINGS, resized
from contract_lifecycle.readers.users.book.rows import BookedContract


class Rename(NamedTuple):
    day: date
    old: str
    new: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Carried(Certainty[Message]):
    """What all the positions in one contract of a book share on the day. The fields are those of `Position`."""

    status: Status | Ending | Literal["other_product"]
    symbol: str | None = None
    series_id: str | None = None
    underlying: str | None = None
    kind: Kind | None = None
    shares: Decimal | None = None
    cash: Decimal | None = None
    also: Also = None
    ended: Ending | None = None
    ended_on: date | None = None
    steps: tuple[Message, ...] = ()
    equity_adjustment: Decimal | None = None  # The equity adjustment of one long contract.
    last_trading_day: date | None = None
    renames: tuple[Rename, ...] = ()  # Each rename in the series' life up to the day, oldest first.
    has_new_terms: bool = False  # Whether its symbol or its multiplier differs between the two days.


CarriedContracts = dict[BookedContract, Carried]


def carry(t: Tables, book: Book, on: date, as_of: date | None = None) -> CarriedContracts:
    """Return each of the book's contracts as it stands on the day `on`. `as_of` overrides the rows' own dates."""
    return {
        held: unplaced(t, held.symbol, found) if isinstance(found, Unplaced) else found
        for held, found in book.place(t, partial(carry_series, t, on), as_of).items()
    }


def carry_series(t: Tables, on: date, life: Life, held_on: date) -> Carried:
    now = follow.followed(t, life, held_on, on)
    then = contract_held(life, held_on)
    steps = _steps(life, now, min(held_on, on), max(held_on, on)) if now.symbol else filter(None, [now.reason])
    return Carried(
        status=now.status,
        symbol=now.symbol,
        series_id=now.series_id,
        underlying=now.underlying,
        kind=now.kind,
        shares=now.shares,
        cash=now.cash,
        also=now.also,
        ended=now.ended,
        ended_on=now.ended_on,
        steps=tuple(steps),
        equity_adjustment=now.equity_adjustment,
        last_trading_day=now.last_trading_day,
        renames=tuple(
            Rename(new.start, old.contract.symbol, new.contract.symbol)
            for old, new in pairwise(life)
            if new.start <= on and old.contract.symbol != new.contract.symbol
        ),
        has_new_terms=not then or (then.symbol, then.multiplier) != (now.symbol, now.multiplier),
        **certainty_of([now]),
    )


def contract_held(life: Life, day: date) -> Contract[Message] | None:
    """Return a series' terms on a day, or None if the series is first seen only later."""
    return next((period.contract for period in life if period.start <= day <= period.end), None)


def unplaced(t: Tables, symbol: str, found: Unplaced) -> Carried:
    if found.why is None:
        # We state no terms for another product, such as an index future, so its row counts as complete.
        return Carried(status="other_product", symbol=symbol, complete=True)
    # A row that was not live may be a mistyped position, so it must leave its company's total in doubt.
    owners = why_not_live.owners(t, Name(symbol))
    underlying = owners[0] if len(owners) == 1 else None
    return Carried(status="unknown", underlying=underlying, kind=Symbol(symbol).kind, gap=found.why, steps=(found.why,))


def _steps(life: Life, carried: Followed[Message], after: date, through: date) -> Iterator[Message]:
    """Yield a dated line for each day on which the series changed between the two days, and a line if it ended."""
    for old, new in pairwise(life):
        if after < new.start <= through and (parts := tuple(_changes(old.contract, new))):
            yield Message("{day}: {what}", day=new.start, what=joined(COMMA_OF_CLAUSES, parts))
    if carried.ended:
        yield Message(
            "{day}: {what}", day=carried.ended_on, what=DATED_ENDINGS.get(carried.ended, Message("gone by this day"))
        )


def _changes(old: Contract[Message], period: Period[Message]) -> Iterator[Message]:
    """Yield what changed as the period began: the symbol, the deliverable, the rights and any equity adjustment."""
    new = period.contract
    if old.symbol != new.symbol:
        yield Message("{old} becomes {new}", old=old.symbol, new=new.symbol)
    yield from resized(old, new)
    if len(new.rights or ()) > len(old.rights or ()):
        yield Message("rights added")
    if period.equity_adjustment != 0:
        yield Message("equity adjustment of {amount} a long contract", amount=period.equity_adjustment)


def equity_adjustment_of(carried: Carried, quantity: int) -> Decimal | None:
    """Return a whole position's equity adjustment. A row that is in no series has none, even if its quantity is 0."""
    return times(carried.equity_adjustment, Decimal(quantity)) if carried.series_id else None

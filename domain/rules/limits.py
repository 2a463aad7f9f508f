"""Position limits: how a book's contracts count against a limit, and how an adjustment raises it."""

from collections.abc import Iterable
from datetime import date
from decimal import ROUND_CEILING, Decimal
from functools import lru_cache
from typing import NamedTuple

from contract_lifecycle.domain.model.amounts import EXACT, ONE, ZERO, four_places, over, times, total
from contract_lifecycle.domain.model.calendar import Calendar
from contract_lifecycle.domain.model.identifiers.symbols import STANDARD_SIZE_OF_MINI, OptionRight
from contract_lifecycle.domain.model.rule_citations import NOTICES, TRADING_RULES, assumed, published, reported
from contract_lifecycle.domain.rules.months import last_trading_day, regular_months
from contract_lifecycle.language.messages import Message

ONE_LIMIT = published(22, Message("adjusted and standard positions count together against one limit."), NOTICES)
IN_SHARES = reported(22, Message("if the contracts differ in size, positions are counted in shares."))
KINDS_APART = assumed(
    22, Message("futures and options have separate limits. A position in a mini is counted by its shares.")
)
BY_TIER_AND_TRADER = published(
    29, Message("a position limit depends on the underlying's tier and on the kind of trader."), TRADING_RULES
)
RAISED_LIMIT = reported(
    29,
    Message(
        "when an adjustment raises a contract's shares, the position limit in shares becomes the limit in contracts × "
        "the new shares, rounded up. The raised limit lasts through the last trading day of the month that was second "
        "nearest on the effective date."
    ),
    Message("inferred from seven notices"),
)
LARGEST_RAISE = assumed(
    29,
    Message(
        "a raised limit is worked out from the contract that was standard before the adjustment. If two raised "
        "limits overlap, the larger one applies."
    ),
)
LONGEST_RAISE = 100  # In days. A raise spans at most two monthly expiries, and a closure may postpone the second.


class NewSize(NamedTuple):
    """The shares that an adjustment left in what had been a standard contract. None means unknown."""

    day: date
    shares: Decimal | None
    is_by_merger: bool  # Whether the contract came from another company.


class Raised(NamedTuple):
    """How long a raised limit lasts (rule 29)."""

    until: date
    falls_back_on: date
    later_shares: Decimal  # The limit from `falls_back_on`, which is the usual one unless another raise lasts longer.


class Limit(NamedTuple):
    """The position limit on one underlying's futures, or on its options, on one day."""

    contracts: Decimal  # In standard contracts, before any raise.
    shares: Decimal | None  # None if an adjustment with unknown terms may have raised it.
    least_shares: Decimal  # What the limit is at the least, which is `shares` if that is known.
    raised: Raised | None


def raised_until(calendar: Calendar, effective: date) -> date:
    return last_trading_day(calendar, regular_months(calendar, "future", effective)[1])


def limit_on(
    calendar: Calendar, day: date, contracts: Decimal, largest_size: Decimal, new_sizes: Iterable[NewSize]
) -> Limit:
    """Return the limit on a day, given the adjustments that took effect by then (rule 29)."""
    size = _standard_size(largest_size)
    usual, raises, is_known = EXACT.multiply(contracts, size), [], True
    for new in new_sizes:
        if (until := raised_until(calendar, new.day)) >= day:
            shares = new.shares if new.is_by_merger else over(times(new.shares, size), largest_size)
            if shares is None:
                is_known = False
            elif shares > size:
                raises.append((EXACT.multiply(contracts, shares).quantize(ONE, ROUND_CEILING, EXACT), until))
    highest, until = max(raises, default=(usual, day))
    later = max((shares for shares, end in raises if end > until), default=usual)
    raised = Raised(until, calendar.after(until), later) if is_known and highest > usual else None
    return Limit(contracts, highest if is_known else None, highest, raised)


class OpenPosition(NamedTuple):
    """What a position limit needs to know of a position that is still live."""

    series: str  # Any text that tells this position's series from other series.
    strike: Decimal | None
    right: OptionRight | None
    shares: Decimal | None  # The shares that one contract delivers.
    quantity: int  # The number of contracts, which is negative for a short position.


class Exposure(NamedTuple):
    """One account's futures, or its options, on one underlying, as a position limit counts them.

    A figure that is None is unknown.
    """

    long_shares: Decimal | None
    short_shares: Decimal | None
    # The larger of the long and short sides, in contracts of the standard size.
    standard_contracts: Decimal | None
    # Whether the larger side exceeds the limit. None if that is unknown, or if no limit was given.
    is_over_the_limit: bool | None
    share_of_the_limit: Decimal | None


def exposure(positions: Iterable[OpenPosition], largest_size: Decimal | None, limit: Limit | None) -> Exposure:
    """Return the long and short shares of the positions, and whether they exceed a position limit.

    `largest_size` is the share count of the underlying's largest standard contract.
    """
    return _exposure_of_sides(_sides(positions), largest_size, limit)


_Side = tuple[tuple[Decimal | None, int], ...]  # The shares of one contract and the number of contracts, for each.


@lru_cache(maxsize=2**16)
def _exposure_of_sides(sides: tuple[_Side, _Side], largest_size: Decimal | None, limit: Limit | None) -> Exposure:
    """Return the exposure of a long and a short side. It is cached, as the same sides recur in a large book."""
    size = _standard_size(largest_size) if largest_size else None
    longs, shorts = ([times(Decimal(count), shares) for shares, count in side] for side in sides)
    long, short = total(longs), total(shorts)
    larger = None if long is None or short is None else max(long, short)
    is_over = used = None
    if limit:
        # Even if some positions' shares are unknown, the other positions may exceed the limit by themselves.
        at_least = max(total(filter(None, side)) or ZERO for side in (longs, shorts)) if larger is None else larger
        if limit.shares is not None and at_least > limit.shares:
            is_over = True
        elif larger is not None and larger <= limit.least_shares:
            is_over = False
        if (used := over(larger, limit.shares)) is not None:
            used = four_places(used.quantize(Decimal("0.0001"), ROUND_CEILING, EXACT))
    return Exposure(long, short, four_places(over(larger, size)), is_over, used)


def _standard_size(largest_size: Decimal) -> Decimal:
    """Return the size of the contract in which a limit is stated, even for an underlying that has only minis."""
    return STANDARD_SIZE_OF_MINI.get(largest_size, largest_size)


LARGER_SIDE = assumed(
    None,
    Message(
        "a position limit applies to the larger of an account's long and short sides. Long calls and short puts "
        "are on the long side."
    ),
)


def _sides(positions: Iterable[OpenPosition]) -> tuple[_Side, _Side]:
    """Return the net positions on the long side, and those on the short side.

    Positions offset each other only if they have the same series, strike and option right.
    """
    net: dict[tuple[str, Decimal | None, str | None, Decimal | None], int] = {}
    for position in positions:
        contract = position.series, position.strike, position.right, position.shares
        net[contract] = net.get(contract, 0) + position.quantity
    longs: list[tuple[Decimal | None, int]] = []
    shorts: list[tuple[Decimal | None, int]] = []
    for (_, _, right, shares), quantity in net.items():
        is_on_long_side = quantity <= 0 if right == "put" else quantity > 0
        (longs if is_on_long_side else shorts).append((shares, abs(quantity)))
    return tuple(longs), tuple(shorts)

"""Position limits: how a book's contracts count against a limit."""

from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from contract_lifecycle.domain.model.amounts import EXACT, ZERO, four_places, over, times, total
from contract_lifecycle.domain.model.rule_citations import NOTICES, assumed, published, reported
from contract_lifecycle.domain.model.symbols import STANDARD_SIZE_OF_MINI, OptionRight
from contract_lifecycle.language.messages import Message

ONE_LIMIT = published(22, Message("adjusted and standard positions count together against one limit."), NOTICES)
IN_SHARES = reported(22, Message("where their sizes differ, they count in shares."))
KINDS_APART = assumed(22, Message("futures and options are limited apart, and minis count by their shares."))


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


def exposure(positions: Iterable[OpenPosition], largest_size: Decimal | None, limit: Decimal | None) -> Exposure:
    """Return the long and short shares of the positions, and whether they exceed a position limit.

    `largest_size` is the share count of the underlying's largest standard contract. `limit` is in standard contracts.
    """
    size = STANDARD_SIZE_OF_MINI.get(largest_size, largest_size) if largest_size else None
    longs, shorts = _shares_by_side(positions)
    long, short = total(longs), total(shorts)
    larger = None if long is None or short is None else max(long, short)
    is_over = None
    if limit is not None and size:
        # Even if some positions' shares are unknown, the other positions may exceed the limit by themselves.
        at_least = max(total(filter(None, side)) or ZERO for side in (longs, shorts))
        is_over = True if at_least > EXACT.multiply(limit, size) else None if larger is None else False
    return Exposure(long, short, four_places(over(larger, size)), is_over)


LARGER_SIDE = assumed(None, Message("a limit counts the larger side. Long calls and short puts are on the long side."))


def _shares_by_side(positions: Iterable[OpenPosition]) -> tuple[list[Decimal | None], list[Decimal | None]]:
    """Return the shares of each net position on the long side, and those on the short side.

    Positions offset each other only if they have the same series, strike and option right.
    """
    net: Counter[tuple[str, Decimal | None, str | None, Decimal | None]] = Counter()
    for position in positions:
        net[position.series, position.strike, position.right, position.shares] += position.quantity
    longs: list[Decimal | None] = []
    shorts: list[Decimal | None] = []
    for (_, _, right, shares), quantity in net.items():
        is_on_long_side = quantity <= 0 if right == "put" else quantity > 0
        side = longs if is_on_long_side else shorts
        side.append(times(Decimal(abs(quantity)), shares))
    return longs, shorts

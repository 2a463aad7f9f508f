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

    series: str  # anything that tells one series from another
    strike: Decimal | None
    right: OptionRight | None
    shares: Decimal | None  # per contract
    quantity: int  # negative for a short position


class Exposure(NamedTuple):
    """One account's futures, or options, on one underlying, as a limit counts them. None is unknown."""

    long_shares: Decimal | None
    short_shares: Decimal | None
    standard_contracts: Decimal | None  # the larger side, in contracts of the standard size
    is_over_the_limit: bool | None  # None too where no limit was given


def exposure(positions: Iterable[OpenPosition], largest_size: Decimal | None, limit: Decimal | None) -> Exposure:
    """`largest_size` is that of the underlying's largest standard contract, and `limit` is in standard contracts."""
    size = STANDARD_SIZE_OF_MINI.get(largest_size, largest_size) if largest_size else None
    longs, shorts = _sides(positions)
    long, short = total(longs), total(shorts)
    larger = None if long is None or short is None else max(long, short)
    is_over = None
    if limit is not None and size:
        # The positions whose shares are known may be over the limit by themselves.
        at_least = max(total(filter(None, side)) or ZERO for side in (longs, shorts))
        is_over = True if at_least > EXACT.multiply(limit, size) else None if larger is None else False
    return Exposure(long, short, four_places(over(larger, size)), is_over)


LARGER_SIDE = assumed(None, Message("a limit counts the larger side. Long calls and short puts are on the long side."))


def _sides(positions: Iterable[OpenPosition]) -> tuple[list[Decimal | None], list[Decimal | None]]:
    """The shares on the long side and on the short. Positions offset each other only within one contract."""
    net: Counter[tuple[str, Decimal | None, str | None, Decimal | None]] = Counter()
    for position in positions:
        net[position.series, position.strike, position.right, position.shares] += position.quantity
    longs: list[Decimal | None] = []
    shorts: list[Decimal | None] = []
    for (_, _, right, shares), quantity in net.items():
        (longs if (quantity > 0) != (right == "put") else shorts).append(times(Decimal(abs(quantity)), shares))
    return longs, shorts

"""Position limits: how a book's contracts count against a limit."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from decimal import Decimal

from contract_lifecycle.books.answers import Position, PositionTotal
from contract_lifecycle.domain.model.amounts import EXACT, ZERO, four_places, minus, over, times, total
from contract_lifecycle.domain.model.rule_citations import NOTICES, assumed, published, reported
from contract_lifecycle.domain.model.symbols import STANDARD_SIZE_OF_MINI, Kind
from contract_lifecycle.language.phrases import phrase

ONE_LIMIT = published(22, phrase("adjusted and standard positions count together against one limit."), NOTICES)
IN_SHARES = reported(22, phrase("where their sizes differ, they count in shares."))
KINDS_APART = assumed(22, phrase("futures and options are limited apart, and minis count by their shares."))


def totals(
    positions: Iterable[Position], largest_size: Callable[[str], Decimal | None], limit: Decimal | None
) -> list[PositionTotal]:
    books: dict[tuple[str, str, Kind], list[Position]] = defaultdict(list)
    for position in positions:
        if position.kind:
            books[position.account, position.underlying or "", position.kind].append(position)
    found = []
    for (account, underlying, kind), book in sorted(books.items()):
        size = largest_size(underlying) if underlying else None
        size = STANDARD_SIZE_OF_MINI.get(size, size) if size else None
        longs, shorts = _sides(book)
        long, short = total(longs), total(shorts)
        larger = None if long is None or short is None else max(long, short)
        breach = None
        if limit is not None and size:
            # What is known may be over the limit already.
            at_least = max(total(filter(None, side)) or ZERO for side in (longs, shorts))
            breach = True if at_least > EXACT.multiply(limit, size) else None if larger is None else False
        sizes = (long, short, minus(long, short), four_places(over(larger, size)))
        equity = total(position.equity_adjustment for position in book)
        gap = next((position.gap for position in book if position.gap), None)
        found.append(
            PositionTotal(account, underlying or None, kind, *sizes, equity, breach, complete=not gap, gap=gap)
        )
    return found


LARGER_SIDE = assumed(None, phrase("a limit counts the larger side. Long calls and short puts are on the long side."))


def _sides(book: list[Position]) -> tuple[list[Decimal | None], list[Decimal | None]]:
    """Rows of one contract offset each other. Different contracts do not."""
    net: Counter[tuple[str | None, Decimal | None, str | None, Decimal | None]] = Counter()
    for position in book:
        if not position.ended:
            contract = position.series_id or position.from_symbol + position.month
            net[contract, position.strike, position.right, position.shares] += position.quantity
    longs: list[Decimal | None] = []
    shorts: list[Decimal | None] = []
    for (_, _, right, shares), quantity in net.items():
        (longs if (quantity > 0) != (right == "put") else shorts).append(times(Decimal(abs(quantity)), shares))
    return longs, shorts

"""`money_price`: a price whose change between any two days, times the standard size, is the profit between them.

A *run* is a stretch of days through which the profit is known and the standard size is the same. Only the days of the
last run get a money price, since the step from one run to the next would look like a profit. The run starts at the
price at which its first future is bought, so no later day changes its level.
"""

from collections.abc import Sequence
from decimal import Decimal

from contract_lifecycle.domain.model.amounts import ONE, over, places, plus
from contract_lifecycle.language.numerals import plain
from contract_lifecycle.research.continuous.rolling import HeldDay

_MOST_PLACES = 8  # that dividing by a standard size may add. Each of TAIFEX's sizes adds 4 or fewer.


def divides_exactly(size: Decimal | None) -> bool:
    """Return whether any profit divided by the standard size is a short decimal, which needs no rounding."""
    inverse = over(ONE, size)
    return inverse is not None and places(inverse) <= _MOST_PLACES


def money_prices(
    days: Sequence[HeldDay], profits: Sequence[Decimal | None], sizes: Sequence[Decimal | None]
) -> list[Decimal | None]:
    """Return each day's money price, given each day's profit since the day before and its standard size."""
    run: dict[int, Decimal | None] = {}  # the money prices of the run so far, by the day's index
    last, size, is_exact = 0, None, False  # `last` is the index of the run's last day
    for index, (day, held) in enumerate(days):
        if sizes[index] != size:
            run, size, is_exact = {}, sizes[index], divides_exactly(sizes[index])
        if not is_exact or held.mark(day).value is None:
            continue
        profit = profits[index]
        if run and last < index - 1 and days[last + 1].held is held:
            # The same series was held through the days with no price, so the profit across them is known.
            profit = held.profit(days[last].date, day)
        elif profit is not None and not (run and last == index - 1):
            # The run starts on the row before, on which this series was bought, so that this day's profit shows.
            last = index - 1
            run = {last: held.mark(days[last].date).price}
        if profit is None:
            run = {index: held.mark(day).price}
        else:
            run[index] = plus(run[last], over(profit, size))
        last = index
    return [None if (price := run.get(index)) is None else Decimal(plain(price)) for index in range(len(days))]

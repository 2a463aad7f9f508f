"""`adjusted_price`: the held future's price, scaled by a ratio at each later adjustment and roll.

Two days are *linked* if the earlier day's price can be restated in the later day's terms, across any adjustment or roll
between them. A *run* is a stretch of linked days. Only the days of the last run get an adjusted price.
"""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from contract_lifecycle.domain.model.amounts import ONE, four_places, over, times
from contract_lifecycle.research.continuous.rolling import HeldDay


class _Scale(NamedTuple):
    """The factor that puts one day's price in the terms of the first day of its run of linked days."""

    run: int  # the number of the day's run; a new run starts at a day that cannot be linked to an earlier day
    factor: Decimal
    price: Decimal  # the day's price per share, before the factor is applied


def adjusted_prices(days: Sequence[HeldDay]) -> list[Decimal | None]:
    """Return each day's adjusted price, or None for a day that has no usable price or is before the last run."""
    scales = _scales(days)
    final = next(filter(None, reversed(scales)), None)
    return [
        four_places(over(times(scale.price, scale.factor), final.factor))
        if scale and final and scale.run == final.run
        else None
        for scale in scales
    ]


def _scales(days: Sequence[HeldDay]) -> list[_Scale | None]:
    """Return each day's scale, or None for a day with no usable price.

    A day is linked to the latest earlier day on which the series that it holds had a price too.
    """
    scales: list[_Scale | None] = []
    latest = None
    for index, (day, held) in enumerate(days):
        if (price := held.restated_price(day, day)) is None:
            scales.append(None)
            continue
        scale = _Scale(latest.run + 1 if latest else 0, ONE, price)
        for before in range(index - 1, -1, -1):
            earlier_scale, earlier = scales[before], days[before].date
            if earlier < held.first_day or (earlier_scale and latest and earlier_scale.run != latest.run):
                break
            if earlier_scale and (restated := held.restated_price(earlier, day)):
                factor = (
                    earlier_scale.factor
                    if restated == earlier_scale.price
                    else over(times(earlier_scale.factor, earlier_scale.price), restated)
                )
                scale = _Scale(earlier_scale.run, factor or ONE, price)
                break
        scales.append(latest := scale)
    return scales

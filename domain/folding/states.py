"""The fold's state on the morning of a day, kept so that a later change need not fold the years before it."""

import io
import pickle
import zlib
from collections.abc import Hashable
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple, TypeVar

from contract_lifecycle.domain.calendar import DAY, Calendar
from contract_lifecycle.domain.market import Market, Series
from contract_lifecycle.domain.rules.months import last_trading_day

T = TypeVar("T")
# A rule's words are pickled as a call of `str`.
_PLAIN: dict[tuple[str, str], type] = {
    ("datetime", "date"): date,
    ("decimal", "Decimal"): Decimal,
    ("builtins", "str"): str,
}
_YEARS = 3  # that have a state kept
_RECENT = timedelta(days=500)  # an older action renamed no month that is still live


class Kept(NamedTuple):
    day: date
    state: bytes


class PastChangedError(Exception):
    """Events after a kept state bear on the days before it, so the fold must start from the beginning."""


def days_to_keep(calendar: Calendar, last_sheet: date | None, last_day: date, is_resumed: bool) -> dict[str, date]:
    """The month before the last sheet's, and the year before anything else's. A state replaces the last of its name.

    Folds that resume pass no earlier year, so they keep each new one. Every day is the one after a trading day.
    """
    years = (last_day.year - 1, last_day.year) if is_resumed else (last_day.year - 1,)
    starts = {f"year {year % _YEARS}": date(year, 1, 1) for year in years}
    if last_sheet:
        starts["month"] = (last_sheet.replace(day=1) - DAY).replace(day=1)
    return {name: calendar.dated_from(start) for name, start in starts.items()}


def keep(market: Market, day: date) -> Kept:
    """Call it before the first stop on or after the day. What has ended, or is in the tables for good, is left out."""
    held = {
        series for product in market.every_product for series in (*product.live.values(), *product.left_out.values())
    }
    ids = {series.id for series in held}
    unended = [series for series in market.series if series.id in ids]
    ended = dict(market.ended)
    for product in market.every_product:
        if not product.opened_by:  # one that closes later will outlast them all
            ends = [s.last_live_day for s in market.series if s.now.product is product and s.id not in ids]
            ended[product] = max([ended.get(product, date.min), *ends])
    recent = {code: [a for a in past if a.day >= day - _RECENT] for code, past in market.actions.items()}
    state = replace(
        market,
        calendar=None,  # type: ignore[arg-type]
        lookahead=None,  # type: ignore[arg-type]
        registry=market.registry.before(day),
        since=day,
        series=unended,
        ended=ended,
        first_named={product: first for product, first in market.first_named.items() if first < day},
        unowned={prefix: first for prefix, first in market.unowned.items() if first < day},
        actions={code: past for code, past in recent.items() if past},
        closes={key: market.closes[key] for key in _priced(market, unended) if key[1] < day and key in market.closes},
        wake=[later for later in market.woken if later >= day],
        woken=set(),
        due={},
        standard_left_out=[],
        problems=[],
        reaches=[],
    )
    return Kept(day, dumps(Resumed(state, _foresight(market, day, unended))))


def _priced(market: Market, unended: list[Series]) -> set[tuple[str, date]]:
    """The closes that these series' rights may be valued at."""
    return {
        (right.underlying, day)
        for series in unended
        for step in series.steps
        for right in step.deliverable.rights or ()
        for day in (series.last_day, market.calendar.on_or_after(right.payment_date or series.last_day))
    }


def _foresight(market: Market, day: date, unended: list[Series]) -> Hashable:
    """What the fold had taken from later events, and from the calendar's later days."""
    return (
        market.registry.foresight(market.waiting, day),
        frozenset(market.first_named.items()),
        tuple(last_trading_day(market.calendar, series.month) for series in unended),
    )


class Resumed(NamedTuple):
    market: Market
    foresight: Hashable

    def check(self) -> None:
        """Once the later events have been noted, and before any is folded."""
        if self.foresight != _foresight(self.market, self.market.since, self.market.series):
            raise PastChangedError


def resume(kept: Kept, calendar: Calendar) -> Resumed:
    resumed = loads(kept.state, Resumed)
    if resumed is None:
        raise PastChangedError
    resumed.market.calendar = calendar
    return resumed


def dumps(value: object) -> bytes:
    return zlib.compress(pickle.dumps(value, pickle.HIGHEST_PROTOCOL), 1)


def loads(state: bytes, kind: type[T]) -> T | None:
    try:
        value = _OwnValuesOnly(io.BytesIO(zlib.decompress(state))).load()
    except Exception:  # damaged, or made with another version of pydantic: unpickling raises errors of any type
        return None
    return value if isinstance(value, kind) else None


class _OwnValuesOnly(pickle.Unpickler):
    """Whoever can edit the tables must not thereby run code, so only the domain's classes of values are made."""

    def find_class(self, module: str, name: str) -> type:
        if (module, name) in _PLAIN:
            return _PLAIN[module, name]
        if module.startswith("contract_lifecycle.domain.") and name.isalnum():
            found = super().find_class(module, name)
            if isinstance(found, type) and found.__module__ == module:
                return found
        raise pickle.UnpicklingError(f"{module}.{name} is not one of the domain's values")

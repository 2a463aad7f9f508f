"""Evidence is not news: which rows of a report or a list only confirm what the rules already say."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from contract_lifecycle.domain import events as ev
from contract_lifecycle.domain.calendar import FIRST_DAY, Calendar
from contract_lifecycle.domain.daily import days
from contract_lifecycle.domain.daily.days import DaySet
from contract_lifecycle.domain.daily.sheets import Row, Run, months_of
from contract_lifecycle.domain.market import Market, Product
from contract_lifecycle.domain.symbols import kind_of, product_of


@lru_cache(maxsize=4096)
def undated(row: Row) -> ev.InList:
    """What a list's row says, on whichever day."""
    return ev.InList.model_validate(row.terms(FIRST_DAY) | {"event": row.event})


class Expected(NamedTuple):
    """What a source may show of one product without changing anything but the last day on which it was seen."""

    underlying: str
    is_listed: bool  # whether a whole list must have it
    listed_as: frozenset[Row]
    live: dict[str, dict[str, bool]]  # by symbol and month, whether showing it only confirms it
    until: date  # the first of their last trading days


class News(NamedTuple):
    lists: DaySet
    reports: DaySet


def expected(market: Market, runs: Iterable[Run]) -> dict[str, Expected]:
    """By product. Of the lists' rows, only those in the runs are considered."""
    listed: dict[str, set[Row]] = defaultdict(set)
    for row, _ in runs:
        if row.event == "in_list" and _only_confirms(market, undated(row)):
            listed[row.subject].add(row)
    return {symbol: _of(product, frozenset(listed[symbol])) for symbol, product in market.products.items()}


def _only_confirms(market: Market, event: ev.InList) -> bool:
    product = market.products.get(event.symbol)
    return bool(
        product
        and product.opened_by
        and not product.doubt
        and event.weekly in (None, product.weekly)
        and event.shares in (None, product.size)
        and all(p.underlying == event.underlying for p in market.products.values() if p.symbol[:2] == event.symbol[:2])
    )


def _of(product: Product, listed_as: frozenset[Row]) -> Expected:
    live: dict[str, dict[str, bool]] = {}
    until, is_known = date.max, bool(product.opened_by or product.closed_on)
    for slot, series in product.live.items():
        is_sure = slot[0] != product.symbol or (is_known and series.now.published)
        live.setdefault(slot[0], {})[slot[1]] = is_sure and not product.doubt and slot not in product.left_out
        until = min(until, series.last_day)
    return Expected(product.underlying, bool(product.opened_by) and not product.doubt, listed_as, live, until)


def news(products: Mapping[str, Expected], runs: Sequence[Run]) -> News:
    """The days on which the rows say anything else."""
    lists = reports = 0
    whole_lists: dict[str, DaySet] = {}
    seen: dict[str, DaySet] = defaultdict(int)  # by product
    whole: dict[str, DaySet] = defaultdict(int)
    in_full: dict[str, DaySet] = defaultdict(int)  # by symbol
    for row, on in runs:
        if row.event == "whole_list":
            whole_lists[row.subject] = on
            continue
        symbol = product_of(row.subject)
        product = products.get(symbol)
        seen[symbol] |= on
        if row.event == "in_list":
            lists |= 0 if product and row in product.listed_as else on
        elif product and (live := product.live.get(row.subject)) and all(map(live.get, months := months_of(row))):
            reports |= on & ~days.through(product.until)
            whole[symbol] |= on if row.event == "reported" else 0
            in_full[row.subject] |= on if len(months) == len(live) else 0
        else:
            reports |= on
    for symbol, product in products.items():
        if product.is_listed:
            lists |= whole_lists.get(kind_of(symbol), 0) & ~seen[symbol]
        for held in product.live:
            reports |= whole[symbol] & ~in_full[held]
    return News(lists, reports)


def carried_over(calendar: Calendar, row: Row, on: DaySet) -> DaySet:
    """The closed days of a row of ticks, whose trades belong to the next trading day (rule 5)."""
    return sum(days.only(day) for day in days.each(on) if not calendar.is_open(day)) if row.event == "traded" else 0


def shown(runs: Iterable[Run]) -> Iterator[tuple[str, Row, tuple[str, ...], DaySet]]:
    """Each row of a product, with that product, the months that it shows live, and its days."""
    for row, on in runs:
        if on and row.event != "whole_list":
            yield product_of(row.subject), row, () if row.event == "in_list" else months_of(row), on

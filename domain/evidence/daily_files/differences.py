"""Which rows of a report or a list are news, and which only confirm what was expected.

The engine compares rows with its own state, and an import compares them with the tables. Both do it here.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.facts.daily_rows import DailyRow, RowDays, months_of
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import Calendar
from contract_lifecycle.domain.model.contract_months import ContractMonth
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.domain.model.symbols import Symbol


class Expected(NamedTuple):
    """What a source may show of one product without changing anything but the last day on which it was seen."""

    is_listed: bool  # whether a whole list must have it
    listed_as: frozenset[DailyRow]
    live: dict[Symbol, dict[ContractMonth, bool]]  # by symbol and month, whether showing it only confirms it
    until: date  # the first of their last trading days


class News(NamedTuple):
    lists: DaySet
    reports: DaySet


def days_with_news(products: Mapping[Symbol, Expected], runs: Sequence[RowDays]) -> News:
    """The days on which the rows say anything else."""
    lists = reports = 0
    whole_lists: dict[str, DaySet] = {}
    seen: dict[Symbol, DaySet] = defaultdict(int)  # by product
    whole: dict[Symbol, DaySet] = defaultdict(int)
    in_full: dict[Symbol, DaySet] = defaultdict(int)  # by symbol
    for row, on in runs:
        if row.event == "whole_list":
            whole_lists[row.subject] = on
            continue
        symbol = row.symbol.product
        product = products.get(symbol)
        seen[symbol] |= on
        if row.event == "in_list":
            lists |= 0 if product and row in product.listed_as else on
        elif product and (live := product.live.get(row.symbol)) and all(map(live.get, months := months_of(row))):
            reports |= on & ~day_sets.through(product.until)
            whole[symbol] |= on if row.event == "reported" else 0
            in_full[row.symbol] |= on if len(months) == len(live) else 0
        else:
            reports |= on
    for symbol, product in products.items():
        if product.is_listed:
            lists |= whole_lists.get(symbol.kind, 0) & ~seen[symbol]
        for held in product.live:
            reports |= whole[symbol] & ~in_full[held]
    return News(lists, reports)


def carried_over(calendar: Calendar, row: DailyRow, on: DaySet) -> DaySet:
    """The closed days of a row of ticks, whose trades belong to the next trading day (rule 5)."""
    return (
        sum(day_sets.only(day) for day in day_sets.each(on) if not calendar.is_open(day))
        if row.event == "traded"
        else 0
    )


def product_rows(runs: Iterable[RowDays]) -> Iterator[tuple[Symbol, DailyRow, tuple[ContractMonth, ...], DaySet]]:
    """Each row of a product, with that product, the months that it shows live, and its days."""
    for row, on in runs:
        if on and row.event != "whole_list":
            yield row.symbol.product, row, () if row.event == "in_list" else months_of(row), on

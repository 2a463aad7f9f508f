"""Which rows of a daily report, tick file or list of underlyings are news, and which only confirm what was expected.

The engine compares rows with its own state, and an import compares them with the tables. Both use this module. A run is
one row with the set of days on which it appeared.
"""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.facts.stored.daily_rows import LIST_ROW_KINDS, DailyRow, months_of
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import Calendar
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.domain.model.identifiers.contract_months import ContractMonth
from contract_lifecycle.domain.model.identifiers.symbols import Symbol

# The fields of a `RowDays`. The engine cuts runs at each of its stops, and a plain tuple is far quicker to make.
Run = tuple[DailyRow, DaySet]
# A product's live months by symbol, each with whether a row that shows the month would only confirm it.
LiveMonths = dict[Symbol, dict[ContractMonth, bool]]


class Expected(NamedTuple):
    """What a daily file may show of one product without changing anything but the last day on which it was seen."""

    is_listed: bool  # Whether a whole list of underlyings is expected to include the product.
    # The rows of a list of underlyings that would say nothing new about the product.
    expected_list_rows: frozenset[DailyRow]
    live: LiveMonths
    until: date  # The earliest last trading day of the product's live months. A report of any later day is news.


def news_in_lists(products: Mapping[Symbol, Expected], runs: Iterable[Run]) -> DaySet:
    """Return the days on which a list has an unexpected row, or a whole list lacks a product that no other row has."""
    news = 0
    whole_lists: dict[str, DaySet] = {}
    seen: dict[Symbol, DaySet] = {}  # The days on which any row shows each product.
    for row, on in runs:
        if (event := row.event) == "whole_list":
            whole_lists[row.subject] = on
            continue
        symbol = row.symbol.product
        seen[symbol] = seen[symbol] | on if symbol in seen else on
        if event == "in_list" and not (symbol in products and row in products[symbol].expected_list_rows):
            news |= on
    for symbol, product in products.items():
        if product.is_listed and symbol.kind in whole_lists:
            news |= whole_lists[symbol.kind] & ~seen.get(symbol, 0)
    return news


def news_in_reports(products: Mapping[Symbol, Expected], runs: Iterable[Run]) -> DaySet:
    """Return the days on which a report or a tick file has an unexpected month, or a report lacks a live one."""
    news = 0
    report_days: dict[Symbol, DaySet] = {}
    all_months_shown: dict[Symbol, DaySet] = {}  # The days on which a row shows every live month of each symbol.
    for row, on in runs:
        if (event := row.event) in LIST_ROW_KINDS:
            continue
        symbol, months = row.symbol, months_of(row)
        product = products.get(symbol.product)
        if not (product and (live := product.live.get(symbol)) and all(map(live.get, months))):
            news |= on
            continue
        if on > day_sets.through(product.until):
            news |= on & ~day_sets.through(product.until)
        if event == "reported":
            report_days[symbol.product] = report_days.get(symbol.product, 0) | on
        if len(months) == len(live):
            all_months_shown[symbol] = all_months_shown.get(symbol, 0) | on
    for standard, reported in report_days.items():
        for symbol in products[standard].live:
            if (shown := all_months_shown.get(symbol, 0)) != reported:
                news |= reported & ~shown
    return news


def closed_days_of_ticks(calendar: Calendar, row: DailyRow, on: DaySet) -> DaySet:
    """Return the closed days among a tick file row's days. Their trades belong to the next trading day (rule 5)."""
    return (
        sum(day_sets.only(day) for day in day_sets.each(on) if not calendar.is_open(day))
        if row.event == "traded"
        else 0
    )


def product_rows(runs: Iterable[Run]) -> Iterator[tuple[Symbol, DailyRow, tuple[ContractMonth, ...], DaySet]]:
    """Yield, for each row that names a product: the product, the row, the months that it shows live, and its days."""
    for row, on in runs:
        if on and row.event != "whole_list":
            yield row.symbol.product, row, () if row.event == "in_list" else months_of(row), on

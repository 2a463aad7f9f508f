"""Which rows of a daily report, tick file or list of underlyings are news, and which only confirm what was expected.

The engine compares rows with its own state, and an import compares them with the tables. Both use this module. A run is
one row with the set of days on which it appeared.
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
    """What a daily file may show of one product without changing anything but the last day on which it was seen."""

    is_listed: bool  # Whether a whole list of underlyings is expected to include the product.
    expected_list_rows: frozenset[
        DailyRow
    ]  # The rows of a list of underlyings that would say nothing new about the product.
    # The product's live months by symbol, each with whether a row that shows the month would only confirm it.
    live: dict[Symbol, dict[ContractMonth, bool]]
    until: date  # The earliest last trading day of the product's live months. A report of any later day is news.


class News(NamedTuple):
    """The days on which lists of underlyings, and daily reports or tick files, show something unexpected."""

    lists: DaySet
    reports: DaySet


def days_with_news(products: Mapping[Symbol, Expected], runs: Sequence[RowDays]) -> News:
    """Return the days on which the rows differ from what is expected of the products, or omit something expected."""
    lists = reports = 0
    whole_lists: dict[str, DaySet] = {}
    seen: dict[Symbol, DaySet] = defaultdict(int)  # The days on which any row shows each product.
    report_days: dict[Symbol, DaySet] = defaultdict(int)
    # The days on which a row shows every live month of each symbol.
    all_months_shown: dict[Symbol, DaySet] = defaultdict(int)
    for row, on in runs:
        if row.event == "whole_list":
            whole_lists[row.subject] = on
            continue
        symbol = row.symbol.product
        product = products.get(symbol)
        seen[symbol] |= on
        if row.event == "in_list":
            lists |= 0 if product and row in product.expected_list_rows else on
        elif product and (live := product.live.get(row.symbol)) and all(map(live.get, months := months_of(row))):
            reports |= on & ~day_sets.through(product.until)
            report_days[symbol] |= on if row.event == "reported" else 0
            all_months_shown[row.symbol] |= on if len(months) == len(live) else 0
        else:
            reports |= on
    for symbol, product in products.items():
        if product.is_listed:
            lists |= whole_lists.get(symbol.kind, 0) & ~seen[symbol]
        for live_symbol in product.live:
            reports |= report_days[symbol] & ~all_months_shown[live_symbol]
    return News(lists, reports)


def closed_days_of_ticks(calendar: Calendar, row: DailyRow, on: DaySet) -> DaySet:
    """Return the closed days among a tick file row's days. Their trades belong to the next trading day (rule 5)."""
    return (
        sum(day_sets.only(day) for day in day_sets.each(on) if not calendar.is_open(day))
        if row.event == "traded"
        else 0
    )


def product_rows(runs: Iterable[RowDays]) -> Iterator[tuple[Symbol, DailyRow, tuple[ContractMonth, ...], DaySet]]:
    """Yield, for each row that names a product: the product, the row, the months that it shows live, and its days."""
    for row, on in runs:
        if on and row.event != "whole_list":
            yield row.symbol.product, row, () if row.event == "in_list" else months_of(row), on

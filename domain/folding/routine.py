"""What the next days' sheets are expected to show, so that those which do can be recorded without a fold."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.calendar import DAY, Calendar
from contract_lifecycle.domain.daily import days
from contract_lifecycle.domain.daily.sheets import Run
from contract_lifecycle.domain.evidence import expectations
from contract_lifecycle.domain.evidence.expectations import Expected, undated
from contract_lifecycle.domain.market import Market, Series
from contract_lifecycle.domain.records import Record

# What these do is the same whenever a contract was last seen. That is not so for a notice or a merger, for example.
_HEEDLESS = (
    *("list", "dividend", "rights_issue", "capital_reduction", "split", "halt", "news_halt", "resume"),
    *("suspend_listings", "resume_listings", "delist", "delist_months", "rights_changed", "rights_withdrawn"),
)


class Sighted(NamedTuple):
    """A series, by what finds its spans."""

    id: str
    month: str
    symbols: frozenset[str]


class Routine(NamedTuple):
    """Between two of the fold's stops: the one on or before a family's last sheet, and the next."""

    after: date
    before: date
    products: dict[str, Expected]
    series: dict[tuple[str, str], Sighted]
    unowned: dict[str, date]

    def _applying(self, runs: Sequence[Run]) -> list[Run]:
        """Without the rows of an unknown prefix, after its first."""
        return [
            Run(row, on)
            for row, on in runs
            if row.event == "in_list" or on & days.through(self.unowned.get(row.subject[:2], date.max))
        ]

    def is_kept_by(self, runs: Sequence[Run], calendar: Calendar) -> bool:
        runs = self._applying(runs)
        if any(expectations.carried_over(calendar, *run) for run in runs):
            return False
        within = days.before(self.before) & ~days.through(self.after)
        return not any(on & ~within for _, on in runs) and not any(expectations.news(self.products, runs))

    def seen(self, runs: Sequence[Run]) -> Iterator[tuple[str, list[Sighted], date]]:
        """For rows that keep to it: each one's underlying, the series that it shows, and its last day."""
        for product, row, months, on in expectations.shown(self._applying(runs)):
            yield self.products[product].underlying, [self.series[row.subject, m] for m in months], days.last(on)


class Watch:
    """Looks at the fold in passing. Only its end shows whether later events rest on when a contract was last seen."""

    def __init__(self, market: Market, runs: Sequence[Run], next_stop: date) -> None:
        self._after, self._before = market.day, next_stop
        self._live: dict[tuple[str, str], Series] = {}
        self._products = expectations.expected(market, runs)
        for symbol, product in self._products.items():
            registry, code = market.registry, product.underlying
            settled = [row for row in product.listed_as if registry.is_settled(undated(row), market.day + DAY)]
            if code in market.waiting and not registry.is_named_after(code, market.products[symbol].known_from):
                settled = []  # a later list would show that the event which waits was only early
            self._products[symbol] = product._replace(listed_as=frozenset(settled))
            if market.first_named.get(symbol, date.max) > market.day:  # a first mention may reach back
                self._products[symbol] = product._replace(listed_as=frozenset(), live={})
            self._live |= market.products[symbol].live

    def routine(self, market: Market, records: Iterable[Record]) -> Routine | None:
        """`records` are those of the later stops."""
        is_heeded = market.awaits_a_report or any(record.event.event not in _HEEDLESS for record in records)
        if is_heeded or any(series.gone_by for series in self._live.values()):
            return None
        series = {
            slot: Sighted(found.id, found.month, frozenset(step.symbol for step in found.steps))
            for slot, found in self._live.items()
        }
        return Routine(self._after, self._before, self._products, series, market.unowned)

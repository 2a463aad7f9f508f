"""What the engine expects a daily report or a list of underlyings to show, given its current contracts.

A run is one row of a daily file with the set of days on which it appeared.
"""

from collections.abc import Iterable, Iterator
from datetime import date
from functools import lru_cache

from contract_lifecycle.domain.evidence.daily_files import differences
from contract_lifecycle.domain.evidence.daily_files.differences import Expected, LiveMonths, Run
from contract_lifecycle.domain.facts.listings import InList
from contract_lifecycle.domain.facts.stored.daily_rows import DailyRow
from contract_lifecycle.domain.model.calendar import FIRST_DAY
from contract_lifecycle.domain.model.identifiers.symbols import Symbol
from contract_lifecycle.domain.state.contracts import Product
from contract_lifecycle.domain.state.engine_state import EngineState


@lru_cache(maxsize=4096)
def fact_of_list_row(row: DailyRow) -> InList:
    """Return the fact that a row of a list of underlyings states, with a placeholder for its date."""
    return InList.model_validate(row.terms(FIRST_DAY) | {"event": row.event})


def expected(state: EngineState, runs: Iterable[Run]) -> dict[Symbol, Expected]:
    """Return what a daily file is expected to show of each product.

    The expected rows of a list of underlyings are picked from `runs`: they are those that say nothing new.
    """
    return {
        symbol: Expected(is_listed(product), rows, *_expected_months(state, product, may_publish=False))
        for symbol, product, rows in _with_list_rows(state, runs)
    }


def expected_in_lists(state: EngineState, runs: Iterable[Run]) -> dict[Symbol, Expected]:
    """Return what `expected` does, without the months, which a list of underlyings does not show."""
    return {
        symbol: Expected(is_listed(product), rows, {}, date.max)
        for symbol, product, rows in _with_list_rows(state, runs)
    }


def expected_in_todays_reports(state: EngineState) -> dict[Symbol, Expected]:
    """Return the months that today's reports may show with no other effect than to publish a standard month's terms."""
    return {
        symbol: Expected(False, frozenset(), *_expected_months(state, product, may_publish=True))
        for symbol, product in state.contracts.products.items()
    }


def _with_list_rows(state: EngineState, runs: Iterable[Run]) -> Iterator[tuple[Symbol, Product, frozenset[DailyRow]]]:
    """Yield each product's symbol, the product, and those of its rows in the lists that say nothing new."""
    listed: dict[Symbol, list[DailyRow]] = {}
    for row, _ in runs:
        if row.event == "in_list" and only_confirms(state, fact_of_list_row(row)):
            listed.setdefault(row.symbol, []).append(row)
    for symbol, product in state.contracts.products.items():
        yield symbol, product, frozenset(() if product.has_run_out else listed.get(symbol, ()))


def should_be_in_reports(state: EngineState, product: Product) -> bool:
    """Return whether it would be news if a whole report lacked the product."""
    return bool(product.live or (product.opened_by and not state.halts.of(product.underlying))) and not (
        product.closed_on and product.unknown_because
    )


def awaits_a_sighting(state: EngineState, product: Product) -> bool:
    """Return whether the product's status has an open question, which any row of it may answer."""
    return bool(product.unknown_because or product.absence or state.halts.awaits_trading(product.underlying))


def only_confirms(state: EngineState, fact: InList) -> bool:
    """Return whether a row of a list of underlyings says nothing new about its product."""
    products, symbol = state.contracts.products, fact.symbol
    product = products.get(symbol)
    if not (product and product.opened_by) or product.unknown_because or product.absence:
        return False
    for other in products.values():
        if other.symbol.prefix == symbol.prefix and other.underlying != fact.underlying:
            return False
    return fact.weekly in (None, product.weekly) and (fact.shares is None or fact.shares == product.size)


def is_listed(product: Product) -> bool:
    """Return whether a whole list of underlyings is expected to include the product."""
    return bool(product.opened_by and (product.absence or not product.unknown_because))


def _expected_months(state: EngineState, product: Product, may_publish: bool) -> tuple[LiveMonths, date]:
    """Return the `live` and `until` fields of what is expected of a product.

    The first sighting of a standard month publishes its terms, and so is not expected unless `may_publish` is set.
    """
    live: LiveMonths = {}
    until, is_known = date.max, bool(product.opened_by or product.closed_on)
    is_certain, standard, left_out = not awaits_a_sighting(state, product), product.symbol, product.left_out
    for slot, series in product.live.items():
        symbol, month = slot
        adds_no_terms = symbol != standard or (is_known and (may_publish or series.changes[-1].published))
        live.setdefault(symbol, {})[month] = adds_no_terms and is_certain and not (left_out and slot in left_out)
        if series.last_trading_day < until:
            until = series.last_trading_day
    return live, until


def would_change_a_contract(state: EngineState, runs: Iterable[Run]) -> bool:
    """Return whether today's rows of reports and tick files do more than confirm the contracts and their terms."""
    products = {}
    for symbol, product in state.contracts.products.items():
        live: LiveMonths = {}
        for (live_symbol, month), series in product.live.items():
            would_come_back = (
                live_symbol == symbol and not series.last_seen and (live_symbol, month) in product.left_out
            )
            live.setdefault(live_symbol, {})[month] = not (awaits_a_sighting(state, product) or would_come_back)
        products[symbol] = Expected(False, frozenset(), live, date.max)
    return bool(differences.news_in_reports(products, runs))

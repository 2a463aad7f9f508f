"""What the engine expects a daily report or a list of underlyings to show, given its current contracts.

A run is one row of a daily file with the set of days on which it appeared.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from functools import lru_cache

from contract_lifecycle.domain.evidence.daily_files import differences
from contract_lifecycle.domain.evidence.daily_files.differences import Expected
from contract_lifecycle.domain.facts.daily_rows import LIST_ROW_KINDS, DailyRow, RowDays
from contract_lifecycle.domain.facts.listings import InList
from contract_lifecycle.domain.model.calendar import FIRST_DAY
from contract_lifecycle.domain.model.contract_months import ContractMonth
from contract_lifecycle.domain.model.symbols import Symbol
from contract_lifecycle.domain.state.contracts import Product
from contract_lifecycle.domain.state.engine_state import EngineState


@lru_cache(maxsize=4096)
def fact_of_list_row(row: DailyRow) -> InList:
    """Return the fact that a row of a list of underlyings states, with a placeholder for its date."""
    return InList.model_validate(row.terms(FIRST_DAY) | {"event": row.event})


def expected(state: EngineState, runs: Iterable[RowDays]) -> dict[Symbol, Expected]:
    """Return what a daily file is expected to show of each product.

    The expected rows of a list of underlyings are picked from `runs`: they are those that say nothing new.
    """
    listed: dict[Symbol, set[DailyRow]] = defaultdict(set)
    for row, _ in runs:
        if row.event == "in_list" and only_confirms(state, fact_of_list_row(row)):
            listed[row.symbol].add(row)
    return {
        symbol: _expected_of(state, product, frozenset(() if product.has_run_out else listed[symbol]))
        for symbol, product in state.contracts.products.items()
    }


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
    product = state.contracts.products.get(fact.symbol)
    return bool(
        product
        and product.opened_by
        and not (product.unknown_because or product.absence)
        and fact.weekly in (None, product.weekly)
        and fact.shares in (None, product.size)
        and all(
            p.underlying == fact.underlying
            for p in state.contracts.products.values()
            if p.symbol.prefix == fact.symbol.prefix
        )
    )


def is_listed(product: Product) -> bool:
    """Return whether a whole list of underlyings is expected to include the product."""
    return bool(product.opened_by and (product.absence or not product.unknown_because))


def _expected_of(state: EngineState, product: Product, expected_list_rows: frozenset[DailyRow]) -> Expected:
    live: dict[Symbol, dict[ContractMonth, bool]] = {}
    until, is_known = date.max, bool(product.opened_by or product.closed_on)
    is_settled = not awaits_a_sighting(state, product)
    for (symbol, month), series in product.live.items():
        adds_no_terms = symbol != product.symbol or (is_known and series.current.published)
        live.setdefault(symbol, {})[month] = adds_no_terms and is_settled and (symbol, month) not in product.left_out
        until = min(until, series.last_trading_day)
    return Expected(is_listed(product), expected_list_rows, live, until)


def would_change_a_contract(state: EngineState, runs: Sequence[RowDays]) -> bool:
    """Return whether today's rows of daily files do more than confirm the engine's contracts and their terms."""
    # Any row of a list of underlyings is news here, since a list that only confirms has already been filtered out.
    if not runs or any(row.event in LIST_ROW_KINDS for row, _ in runs):
        return bool(runs)
    products = {}
    for symbol, product in state.contracts.products.items():
        live: dict[Symbol, dict[ContractMonth, bool]] = {}
        for (live_symbol, month), series in product.live.items():
            would_come_back = (
                live_symbol == symbol and not series.last_seen and (live_symbol, month) in product.left_out
            )
            live.setdefault(live_symbol, {})[month] = not (awaits_a_sighting(state, product) or would_come_back)
        products[symbol] = Expected(False, frozenset(), live, date.max)
    return bool(differences.days_with_news(products, runs).reports)

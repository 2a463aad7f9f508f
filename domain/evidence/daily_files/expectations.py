"""What the engine expects a report or a list to show, as its contracts stand."""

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
def undated(row: DailyRow) -> InList:
    """What a list's row says, on whichever day."""
    return InList.model_validate(row.terms(FIRST_DAY) | {"event": row.event})


def expected(state: EngineState, runs: Iterable[RowDays]) -> dict[Symbol, Expected]:
    """By product. Of the lists' rows, only those in the runs are considered."""
    listed: dict[Symbol, set[DailyRow]] = defaultdict(set)
    for row, _ in runs:
        if row.event == "in_list" and only_confirms(state, undated(row)):
            listed[row.symbol].add(row)
    return {symbol: _of(product, frozenset(listed[symbol])) for symbol, product in state.contracts.products.items()}


def only_confirms(state: EngineState, event: InList) -> bool:
    product = state.contracts.products.get(event.symbol)
    return bool(
        product
        and product.opened_by
        and not product.unknown_because
        and event.weekly in (None, product.weekly)
        and event.shares in (None, product.size)
        and all(
            p.underlying == event.underlying
            for p in state.contracts.products.values()
            if p.symbol.prefix == event.symbol.prefix
        )
    )


def is_listed(product: Product) -> bool:
    """Whether a whole list must have it."""
    return bool(product.opened_by) and not product.unknown_because


def _of(product: Product, listed_as: frozenset[DailyRow]) -> Expected:
    live: dict[Symbol, dict[ContractMonth, bool]] = {}
    until, is_known = date.max, bool(product.opened_by or product.closed_on)
    for slot, series in product.live.items():
        is_sure = slot[0] != product.symbol or (is_known and series.current.published)
        live.setdefault(slot[0], {})[slot[1]] = is_sure and not product.unknown_because and slot not in product.left_out
        until = min(until, series.last_trading_day)
    return Expected(is_listed(product), listed_as, live, until)


def would_change_a_contract(state: EngineState, runs: Sequence[RowDays]) -> bool:
    """Whether the rows that the engine has stopped for today do more than confirm its contracts and their terms."""
    if not runs or any(row.event in LIST_ROW_KINDS for row, _ in runs):  # a list that only confirms is not among them
        return bool(runs)
    products = {}
    for symbol, product in state.contracts.products.items():
        live: dict[Symbol, dict[ContractMonth, bool]] = {}
        for (held, month), series in product.live.items():
            would_come_back = held == symbol and not series.last_seen and (held, month) in product.left_out
            live.setdefault(held, {})[month] = not (product.unknown_because or would_come_back)
        products[symbol] = Expected(False, frozenset(), live, date.max)
    return bool(differences.days_with_news(products, runs).reports)

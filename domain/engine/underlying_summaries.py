"""What the engine's finished pass knows of each underlying: its name, its products and the days its sources cover."""

from collections import defaultdict
from datetime import date

from contract_lifecycle.domain.evidence.coverage import exchange_history
from contract_lifecycle.domain.model.underlyings import SourceExtent, Underlying
from contract_lifecycle.domain.state.contracts import Product
from contract_lifecycle.domain.state.engine_state import EngineState


def known(state: EngineState, with_unnamed_products: bool) -> list[Underlying]:
    """Return each underlying with its name and the symbols of its products.

    `with_unnamed_products` adds the products that no announced fact ties to their underlying. An answer as announced by
    a past day needs them, because a daily report may show a product that only a later list of underlyings names.
    """
    products = state.registry.products()
    if with_unnamed_products:
        for product in state.contracts.every_product:
            products.setdefault(product.underlying, set()).add(product.symbol)
    return [
        Underlying(code, state.registry.name(code), tuple(sorted(map(str, found)))) for code, found in products.items()
    ]


def extents(state: EngineState) -> list[SourceExtent]:
    """Return, for each underlying, the days that its products and sources span, and where its stock traded."""
    products = defaultdict(list)
    for product in state.contracts.every_product:
        products[product.underlying].append(product)
    return [_extent(state, code, found) for code, found in products.items()]


def _extent(state: EngineState, code: str, products: list[Product]) -> SourceExtent:
    first, last_live = products[0].known_from, date.max
    is_end_unknown = any(
        action.underlying == code and action.end == date.max for action in state.diagnostics.unrecorded_actions
    )
    if not (is_end_unknown or any(product.opened_by for product in products)):
        ends = [series.last_live_day for series in state.contracts.series if series.current.product in products]
        last_live = max([first, *ends, *(product.closed_on or first for product in products)])
    shown_on = state.registry.exchanges(code)
    if code in state.stocks.moved_to_twse:
        shown_on.append((state.stocks.moved_to_twse[code], "TWSE"))
    return SourceExtent(
        underlying=code,
        first_day=first,
        last_source=max(
            [first, state.registry.last_source(code), *(product.last_seen or first for product in products)]
        ),
        last_live=last_live,
        exchange_history=exchange_history(shown_on),
        first_seen={
            product.symbol: product.known_from for product in reversed(products) if not product.is_first_day_known
        },
    )

"""Mergers and share swaps: how the contracts of a company that merges away move to the successor's prefix."""

from datetime import date

from contract_lifecycle.domain.model.calendar import DAY, LONGEST_LIFE
from contract_lifecycle.domain.model.identifiers.symbols import Symbol
from contract_lifecycle.domain.model.rule_citations import NOTICES, TEST_SCRIPT, assumed, published, reported
from contract_lifecycle.domain.model.underlyings import UnderlyingDays
from contract_lifecycle.domain.outcome.causes import Action, Cause
from contract_lifecycle.domain.rules.adjustments import derive, no_symbol_left, series_to_adjust
from contract_lifecycle.domain.state.contracts import Product, move
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import Message

MERGER_TERMS = published(
    13,
    Message(
        "in a merger, a contract's shares are multiplied by the exchange ratio. Any cash is treated like a "
        "cash dividend (rule 7)."
    ),
    TEST_SCRIPT,
)
_ONE_CASE = Message("seen in one case")
MERGER = published(
    13,
    Message("a contract of the company that merges away takes the successor's lowest unused adjusted symbol."),
    NOTICES,
    caveat=_ONE_CASE,
)
SUCCESSOR_STAYS = published(
    13, Message("a merger does not change the successor's own contracts."), NOTICES, caveat=_ONE_CASE
)
INTO_A_TRADING_STOCK = reported(
    13,
    Message(
        "if the successor is already listed, the contracts move on the first day on which the old stock does not "
        "trade. In the known case, that was two weeks before the old stock was delisted."
    ),
)
INTO_A_NEW_STOCK = published(
    13,
    Message(
        "if the successor is a new company, the contracts are halted, and move on the day that its stock is listed."
    ),
    TEST_SCRIPT,
)
STANDARD_FIRST = assumed(
    13,
    Message(
        "in a merger, the standard contract takes its new symbol first, then adjusted contract 1, then 2 and "
        "so on. Afterwards, the successor's halts and adjustments apply to all of them."
    ),
)
NO_SUCCESSOR = assumed(
    None,
    Message("if a company merges into a successor that has no known product, the status of its contracts is unknown."),
)


def merge(state: EngineState, action: Action, into: str, products: list[Product], cause: Cause) -> None:
    """Move the products' series to free adjusted symbols of the successor `into`, and close the products.

    If no product of the successor is known, the series stay where they are and their status becomes unknown.
    """
    successors = state.contracts.products_of(into)
    if not successors:
        for record in action.records:
            state.report_inert(
                record,
                Message(
                    "no product of the successor {into} is known that day; import its `list` row or a list", into=into
                ),
            )
        for product in products:
            product.unknown_because = Cause(
                Message("merged into {into}, whose symbol is not known", into=into), action.records
            )
            product.unknown_from = state.day
        return
    for product in products:
        target = _successor_product(state, product, successors)
        for series in [s for s in product.live.values() if s.changes[0].day == state.day]:
            series.drop(state.day, cause)
        arrivals = tuple((state.day, days) for days in _days_that_decide_symbols(state, target))
        target.merged_in += _days_that_decide_symbols(state, product)
        for symbol in sorted({symbol for symbol, _ in product.live}, key=lambda symbol: symbol.rank):
            moving = [series for series in series_to_adjust(state, product) if series.current.symbol == symbol]
            if free := _lowest_free_symbol(target):
                move([(series, derive(series, action, target, free, cause)) for series in moving])
                for series in moving:
                    series.merger_arrivals += arrivals
            else:
                for series in moving:
                    no_symbol_left(state, series, action)
        product.close(state.day)
    state.halts.end_all(action.underlying)


def _days_that_decide_symbols(state: EngineState, product: Product) -> tuple[UnderlyingDays, ...]:
    """Return the ranges of days on which an action could have given the product an adjusted symbol that is live today.

    The ranges of the underlyings that merged into the product come first, and its own underlying's range is last.
    """
    since = max(product.known_from, state.day - LONGEST_LIFE, (product.adjusted_months_known_on or date.min) + DAY)
    own = UnderlyingDays(product.underlying, min(since, state.day), state.day)
    return (*dict.fromkeys(days for days in product.merged_in if days.end >= since), own)


def _lowest_free_symbol(product: Product) -> Symbol | None:
    taken = {symbol.rank for symbol, _ in product.live}
    return product.symbol.at_rank(min(set(range(1, len(taken) + 2)) - taken))


MINI_TO_MINI = assumed(None, Message("in a merger, a mini moves to the successor's mini if there is one."))


def _successor_product(state: EngineState, product: Product, successors: list[Product]) -> Product:
    """Return the successor's product that takes in a merging product, preferring one of the same size.

    The product is created if it does not exist, as when options move to a successor that has only futures.
    """
    best = min(successors, key=lambda other: (other.size != product.size, other.kind != product.kind))
    symbol = Symbol.standard(best.symbol.prefix, product.kind)
    found = state.contracts.products.get(symbol)
    return found if found and found.underlying == best.underlying else state.add_product(symbol, best.underlying)


SUCCESSOR_FIRST = assumed(
    None,
    Message(
        "on any one day, a successor's own contracts are adjusted first, and then it takes in the merged contracts. If "
        "the successor itself merges away that day, that comes last."
    ),
)


def in_order(actions: dict[str, Action]) -> list[Action]:
    """Return a day's actions in the order in which they apply, and set each merger's `place_in_chain`.

    `actions` is keyed by underlying. Mergers come last, and if A merges into B while B merges into C, A goes first.
    """

    def mergers_onward(action: Action) -> int:
        """Count the mergers that the action's contracts go through today, including the action itself."""
        count, into = 0, action.into
        while into and count <= len(actions):
            count, into = count + 1, actions[into].into if into in actions else None
        return count

    ordered = sorted(actions.values(), key=lambda action: (bool(action.into), -mergers_onward(action)))
    chains: dict[str | None, int] = {}  # For each successor, the length of the longest chain of mergers into it.
    for merger in (action for action in ordered if action.into):
        merger.place_in_chain = chains.get(merger.underlying, 0)
        chains[merger.into] = max(chains.get(merger.into, 0), merger.place_in_chain + 1)
    return ordered

"""Stocks that left their exchange while their contracts seem to go on, since the log lacks a merger or delisting."""

from datetime import date

from contract_lifecycle.domain.evidence import unrecorded_actions
from contract_lifecycle.domain.evidence.products import mark_unknown_since_last_seen
from contract_lifecycle.domain.evidence.unrecorded_actions import LONGEST_LEAD_BEFORE_DELISTING
from contract_lifecycle.domain.facts.listings import StockDelisting
from contract_lifecycle.domain.model.calendar import DAY, FIRST_DAY
from contract_lifecycle.domain.model.rule_citations import assumed
from contract_lifecycle.domain.outcome.causes import Cause
from contract_lifecycle.domain.outcome.problems import UnrecordedAction
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.domain.state.contracts import Product
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import AND_OF_ITEMS, Message, joined

STOCK_DELISTED = assumed(
    None,
    Message(
        "if a stock is delisted and nothing records how its contracts ended, their status is unknown from that day, "
        "and they get no new months. Answers about the month before are incomplete. If a source shows one of the "
        "contracts later, that source outweighs the table of delistings."
    ),
)


def apply(state: EngineState, record: Record, fact: StockDelisting) -> None:
    """Apply a stock's delisting: its contracts become unknown, unless a source shows them or their end later on.

    A stock that leaves TPEx has moved to TWSE if the table says so, or if its contracts are mentioned later.
    """
    code, today = fact.underlying, state.day
    if not state.contracts.has_had_a_product(code):
        state.report_no_product(record, code)
    # A copy of the table without its reasons may have been recorded too.
    if any(
        isinstance(r.fact, StockDelisting) and r.fact.moves_to and r.fact.underlying == code
        for r in state.lookahead.agenda[today]
    ):
        state.stocks.moved_to_twse[code] = fact.date + DAY
        return
    products = [product for product in state.contracts.products_of(code) if _continues_after(product, today)]
    if not products or any(action.into for action in state.stocks.past_actions.get(code, [])[-1:]):
        return
    next_mention = state.lookahead.next_mention_of(code, fact.date)
    if not next_mention:
        _report_missing_end(state, products, record, fact)
    elif fact.publisher == "TPEx":
        state.stocks.moved_to_twse[code] = fact.date + DAY


def _continues_after(product: Product, today: date) -> bool:
    return bool(product.opened_by) or any(series.last_live_day > today for series in product.live.values())


def _report_missing_end(state: EngineState, products: list[Product], record: Record, fact: StockDelisting) -> None:
    """Report that the log lacks the end of a delisted stock's products, and make their series unknown."""
    code, today = fact.underlying, state.day
    symbols = tuple(product.symbol for product in products)
    message = Message.of_kind(
        "missed_end",
        "{underlying} was delisted on {day}, and no end of {symbols} is recorded; import TAIFEX's Chinese notice for "
        "it ({underlying}_YYYYMMDD.pdf, by its effective date), or add a `merger` or `delist` row",
        underlying=code,
        day=fact.date,
        symbols=joined(AND_OF_ITEMS, symbols),
    )
    cause, month_before = Cause(message, (record,)), max(fact.date - LONGEST_LEAD_BEFORE_DELISTING, FIRST_DAY)
    unknown_from = max(product.unknown_from or today if product.unknown_because else today for product in products)
    if (start := min(month_before, unknown_from)) < today:
        before = Message(
            "{underlying} was delisted on {day}, and its contracts may have moved or ended weeks earlier; import the "
            "Chinese notice, or add a `merger` or `delist` row",
            underlying=code,
            day=fact.date,
        )
        state.diagnostics.unrecorded_actions.append(
            UnrecordedAction(code, start, today - DAY, "merger", before, ends_series=False)
        )
    state.report("unknown", code, message, cause.records)
    for product in (product for product in products if not product.unknown_because):
        mark_unknown_since_last_seen(state, product, cause, not_before=month_before)
    unrecorded_actions.mark_end_unknown(state, code, products, cause)

"""What follows when a source shows a product that was absent, perhaps halted, or not live at all."""

from contract_lifecycle.domain.facts.announcements import AnnouncedHalt
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import LONGEST_HALT
from contract_lifecycle.domain.model.rule_citations import assumed
from contract_lifecycle.domain.outcome.causes import Cause
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.domain.rules import halts, months
from contract_lifecycle.domain.rules.tradability import LISTED_OVERNIGHT
from contract_lifecycle.domain.state.contracts import Product
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import Message

LIVE_IS_NOT_TRADING = assumed(
    None,
    Message(
        "the list of underlyings includes halted products. It therefore shows that an absent product trades again only "
        "if it is dated over {days} trading days after the last report that lacked the product.",
        days=LONGEST_HALT,
    ),
)


def first_trading_day(state: EngineState, product: Product, record: Record) -> Cause | None:
    """Return the cause of a product's listing, if the reports show that today is its first trading day.

    `record` is today's first source of the product. An adjusted symbol or a resumption shows that it is older.
    """
    days, symbol, today = state.lookahead.days, product.symbol, state.day
    eve = state.calendar.before(today)
    if (
        product.known_from < today
        or not days.is_absent(symbol, eve)
        or not day_sets.has(days.in_reports.get(symbol, 0) & ~days.adjusted.get(symbol, 0), today)
        or state.halts.resumed_on.get(product.underlying) == today
    ):
        return None
    what = Message(
        "inferred: listed on the product's first trading day, since the daily report of {eve} lacks {symbol}",
        eve=eve,
        symbol=symbol,
    )
    return Cause(what, (record, days.report(symbol, eve)), (LISTED_OVERNIGHT,))


def note_sighting(state: EngineState, product: Product, record: Record) -> None:
    """End the doubts that today's sighting of the product settles."""
    event, code, today = record.fact.event, product.underlying, state.day
    is_in_a_report = event in ("reported", "traded")
    absence = product.absence
    if absence and (is_in_a_report or today > state.calendar.plus(absence.last_day, LONGEST_HALT)):
        product.absence = None
        if absence.cause:
            state.schedule.shown_again[product] = Cause(Message("seen again"), (record,))
    # A news halt would have postponed a final settlement (rule 26), which any other halt does not.
    doubt = state.halts.possible.get(code)
    is_trading = is_in_a_report or (
        event == "final_settlement" and doubt and doubt.records[0].fact.event == "news_halt"
    )
    if not (is_trading and state.halts.awaits_trading(code)) or state.lookahead.days.is_flagged(product.symbol, today):
        return
    ended = [
        halt
        for halt in state.halts.of(code)
        if is_in_a_report
        and isinstance(halt.fact, AnnouncedHalt)
        and state.calendar.on_or_after(halt.fact.date) < today
    ]
    if ended or (doubt and not state.halts.of(code)):
        state.halts.possible.pop(code, None)
        halts.resume(state, code, ended, (record,))
        if ended:
            months.list_missing(state)
        cause = Cause(Message("seen trading"), (record,))
        state.schedule.shown_again |= dict.fromkeys(state.contracts.products_of(code), cause)

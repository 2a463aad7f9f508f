"""Adjusted contracts: how one differs from a standard contract for the rest of its life."""

from datetime import date
from decimal import Decimal

from contract_lifecycle.domain.facts.listings import MonthsGone
from contract_lifecycle.domain.lifecycle import Adjusted, Expired
from contract_lifecycle.domain.model.amounts import ZERO, four_places, minus, over
from contract_lifecycle.domain.model.contract_months import ContractMonth
from contract_lifecycle.domain.model.rule_citations import TRADING_RULES, assumed, published, reported
from contract_lifecycle.domain.model.symbols import Kind, Symbol
from contract_lifecycle.domain.outcome.causes import Action, Cause
from contract_lifecycle.domain.outcome.problems import finding
from contract_lifecycle.domain.records.record import Record, Records
from contract_lifecycle.domain.state.contracts import Product, Series, TermsChange, move
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import Message, joined

NO_NEW_MONTHS = reported(14, Message("an adjusted contract gets no new months."))
LEFT_OUT = reported(14, Message("an adjusted month goes once it has no open interest; a table that omits it ends it."))
DAY_UNKNOWN = assumed(
    None, Message("a month that rule 14 ends has the status `unknown` after the last day on which it was surely live.")
)


def leave_out(state: EngineState, unlisted: list[Series], records: Records) -> None:
    """An adjusted month may go at any time. A standard one should not, so that is reported."""
    if standard := [series for series in unlisted if not series.current.symbol.rank]:
        state.diagnostics.standard_left_out.append((standard, records, state.day))
    for series in unlisted:
        _set_aside(state, series, records)


def report_left_out(state: EngineState) -> None:
    """At the end, since one that is shown again is no problem."""
    for standard, records, day in state.diagnostics.standard_left_out:
        if gone := [series for series in standard if series.gone_by == day]:
            product = gone[0].changes[0].product
            message = Message.of_kind(
                "standard_left_out",
                "TAIFEX leaves out {symbol} {months}; a suspension of listings or a delisting may be missing",
                symbol=product.symbol,
                months=joined(" ", sorted(s.month for s in gone)),
            )
            state.diagnostics.problems.append(finding("disagreement", day, product.underlying, message, records))


def end_gone_months(state: EngineState, record: Record, event: MonthsGone) -> None:
    for product in state.products_named(record, event.underlying, event.symbol):
        for month in event.months:
            if series := product.live.get((event.symbol, month)):
                _set_aside(state, series, (record,))
                if not event.symbol.rank:
                    product.delisted_months.add(month)


def _set_aside(state: EngineState, series: Series, records: Records) -> None:
    """It goes on being adjusted, out of sight, in case the source that ended it was a filtered one."""
    series.drop(state.day, Cause(Message("gone by {by}, on an unknown day", by=state.day), records, (LEFT_OUT,)))
    series.current.product.left_out[series.current.symbol, series.month] = series


_MOST_ABSENCES = 10
NEVER_GONE = assumed(
    None,
    Message(
        "a month that a later source shows again was never gone, and keeps its id and terms. But once "
        "{most_absences} more whole reports have left it out, its symbol is taken to have been reused.",
        most_absences=_MOST_ABSENCES,
    ),
)


def series_seen_live(state: EngineState, product: Product, symbol: Symbol, month: ContractMonth) -> Series | None:
    """The series that a source shows live today, if we have one."""
    series, back = product.live.get((symbol, month)), product.left_out.pop((symbol, month), None)
    if back and back.last_trading_day >= state.day and not (series and (series.last_seen or symbol.rank)):
        if series:  # the roll listed the month again, in the belief that it had gone
            series.gone_by = series.changes[0].day
        back.ending, back.end_cause, back.gone_by, back.absences = Expired, None, None, 0
        series = product.live[symbol, month] = back
        if not symbol.rank:
            product.delisted_months.discard(month)
    if series:
        series.surely_live_until = series.last_seen = state.day
    return series


def note_every_adjusted_month(product: Product, day: date, times: int = 1) -> None:
    """Sources have given every adjusted month of the product. Call it before ending those that they leave out."""
    product.adjusted_months_known_on = day
    product.possibly_live.clear()
    for slot, series in list(product.left_out.items()):
        series.absences += times
        if series.absences >= _MOST_ABSENCES:
            del product.left_out[slot]


MULTIPLIER = reported(15, Message("a future's multiplier is its share count. An option's stays the standard size."))
SAME_STRIKES = published(
    15, Message("an adjustment leaves an option's strikes as they are."), TRADING_RULES, caveat=Message("in one case")
)


def multiplier(series: Series, step: TermsChange) -> Decimal | None:
    return step.deliverable.shares if step.product.kind == "future" else series.size


OLD_CASH = reported(16, Message("futures held cash as options do until 2011-05-03, when it was paid out."))
SYMBOLS_STAYED = reported(16, Message("that cash was paid as an equity adjustment, and the symbols stayed."))
CASH_PAID_OUT_FROM = date(2011, 5, 3)


def holds_cash(kind: Kind, day: date) -> bool:
    """Whether cash joins the deliverable, or is an equity adjustment."""
    return kind == "option" or day < CASH_PAID_OUT_FROM


def pay_out_old_cash(state: EngineState) -> None:
    """On its one day. An underlying with an action of its own that day pays out as part of it."""
    if state.day != CASH_PAID_OUT_FROM:
        return
    acting = state.stocks.actions_by_day.get(state.day, {})
    for product in state.contracts.products.values():
        if product.kind == "future" and product.underlying not in acting:
            cause = Cause(
                Message("cash in the deliverable paid out"), (), (OLD_CASH,), Action(product.underlying, state.day)
            )
            for (symbol, _), series in [*sorted(product.live.items()), *product.left_out.items()]:
                if (held := series.current.deliverable).cash != 0:
                    paid = TermsChange(
                        Adjusted, state.day, product, symbol, held._replace(cash=ZERO), False, cause, held.cash
                    )
                    move([(series, paid)])


OPENING_PRICE = reported(
    17,
    Message("an adjusted future opens at (previous settlement − cash per share) ÷ new shares per old share."),
    caveat=Message("tick rounding and the formula for a rights issue are unknown"),
)


def has_opening_price(action: Action, kind: Kind) -> bool:
    return kind == "future" and not (action.issue or action.also) and action.day > CASH_PAID_OUT_FROM


def opening_price(previous_settlement: Decimal, cash: Decimal, ratio: Decimal) -> Decimal | None:
    return four_places(over(minus(previous_settlement, cash), ratio)) if previous_settlement > cash else None

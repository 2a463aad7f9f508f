"""Adjusted contracts: how an adjusted contract differs from a standard contract for the rest of its life.

A *left-out* series was ended because a source omitted it or said that it had gone. It comes back, with its id and
terms, if a later source shows it.
"""

from datetime import date
from decimal import Decimal

from contract_lifecycle.domain.facts.listings import MonthsGone
from contract_lifecycle.domain.lifecycle import Adjusted, Expired
from contract_lifecycle.domain.model.amounts import ZERO, four_places, minus, over
from contract_lifecycle.domain.model.identifiers.contract_months import ContractMonth
from contract_lifecycle.domain.model.identifiers.symbols import Kind, Symbol
from contract_lifecycle.domain.model.rule_citations import (
    DAILY_REPORTS,
    NOTICES,
    TRADING_RULES,
    assumed,
    published,
    reported,
)
from contract_lifecycle.domain.outcome.causes import Action, Cause
from contract_lifecycle.domain.outcome.problems import finding
from contract_lifecycle.domain.records.record import Record, Records
from contract_lifecycle.domain.state.contracts import Product, Series, TermsChange, move
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import Message, joined

NO_NEW_MONTHS = published(14, Message("an adjusted contract gets no new months."), TRADING_RULES)
LEFT_OUT = published(
    14,
    Message(
        "an adjusted month that has no open interest at a close is gone on the next trading day. When a notice or "
        "table of TAIFEX's leaves such a month out, the month has ended."
    ),
    TRADING_RULES,
)
STRIKE_BY_STRIKE = published(
    14,
    Message(
        "a month with no open interest is gone even on the effective date of its adjustment. An option goes strike by "
        "strike, so only the strikes with open interest take the adjusted symbol."
    ),
    DAILY_REPORTS,
    caveat=Message("seen in one case"),
)
DAY_UNKNOWN = assumed(
    None,
    Message(
        "if an adjusted month ended on an unknown day (rule 14), its status is unknown after the last day on which it "
        "was surely live."
    ),
)


def leave_out(state: EngineState, omitted: list[Series], records: Records) -> None:
    """End the series that a whole report or table omits.

    An adjusted month may go at any time. A standard month should not, so its omission is noted as a possible problem.
    """
    if standard := [series for series in omitted if not series.current.symbol.is_adjusted]:
        state.diagnostics.standard_left_out.append((standard, records, state.day))
    for series in omitted:
        _end_as_left_out(state, series, records)


def report_left_out(state: EngineState) -> None:
    """Report the standard months that a source omitted and that no later source showed again.

    Call this at the end of the engine's pass, when all the later sources have been seen.
    """
    for standard, records, day in state.diagnostics.standard_left_out:
        if gone := [series for series in standard if series.gone_by == day]:
            product = gone[0].changes[0].product
            message = Message.of_kind(
                "standard_left_out",
                "TAIFEX leaves out {symbol} {months}; a suspension of listings or a delisting may be missing",
                symbol=product.symbol,
                months=joined(" ", sorted(s.month for s in gone)),
            )
            found = finding("disagreement", day, product.underlying, message, records)
            state.diagnostics.problems.append(found._replace(series=tuple((series.id, day) for series in gone)))


def end_gone_months(state: EngineState, record: Record, fact: MonthsGone) -> None:
    for product in state.products_for(record, fact.underlying, fact.symbol):
        for month in fact.months:
            if series := product.live.get((fact.symbol, month)):
                _end_as_left_out(state, series, (record,))
                if not fact.symbol.is_adjusted:
                    product.delisted_months.add(month)


def _end_as_left_out(state: EngineState, series: Series, records: Records) -> None:
    """End a series as gone, but keep it in its product's `left_out`.

    Later actions still adjust the series there, in case the source that omitted it was filtered and it reappears.
    """
    series.drop(state.day, Cause(Message("gone by {by}, on an unknown day", by=state.day), records, (LEFT_OUT,)))
    series.current.product.left_out[series.current.symbol, series.month] = series


_MOST_ABSENCES = 10
NEVER_GONE = assumed(
    None,
    Message(
        "if a month was taken to be gone and a later source shows it again, the month never ended, and keeps its id "
        "and terms. But if {most_absences} more full reports have left it out in between, its symbol is taken to have "
        "been reused for another contract.",
        most_absences=_MOST_ABSENCES,
    ),
)


def series_seen_live(state: EngineState, product: Product, symbol: Symbol, month: ContractMonth) -> Series | None:
    """Note that a source shows a symbol and month live today, and return its series, or None if we have none.

    A series that was ended because an earlier source omitted it is brought back.
    """
    series, returning = product.live.get((symbol, month)), product.left_out.pop((symbol, month), None)
    if (
        returning
        and returning.last_trading_day >= state.day
        and not (series and (series.last_seen or symbol.is_adjusted))
    ):
        if series:
            # The monthly roll listed this month again because it seemed to have gone. Cancel that duplicate series.
            series.gone_by = series.changes[0].day
        returning.ending, returning.end_cause, returning.gone_by, returning.absences = Expired, None, None, 0
        series = product.live[symbol, month] = returning
        if not symbol.is_adjusted:
            product.delisted_months.discard(month)
    if series:
        series.surely_live_until = state.day
        series.note_seen(state.day)
    return series


def note_every_adjusted_month(product: Product, day: date, reports: int = 1) -> None:
    """Note that sources have listed every adjusted month of the product, most recently on `day`.

    `reports` is how many such reports or tables there were. Call this before ending the series that they omit.
    """
    product.adjusted_months_known_on = day
    product.possibly_live.clear()
    for slot, series in list(product.left_out.items()):
        series.absences += reports
        if series.absences >= _MOST_ABSENCES:
            del product.left_out[slot]


MULTIPLIER = published(
    15,
    Message("a future's multiplier is its number of shares. An option's multiplier stays at the standard size."),
    NOTICES,
)
SAME_STRIKES = published(
    15,
    Message("an adjustment leaves an option's strikes as they are."),
    TRADING_RULES,
    caveat=Message("seen in one case"),
)


def multiplier(series: Series, change: TermsChange) -> Decimal | None:
    return change.deliverable.shares if change.product.kind == "future" else series.size


OLD_CASH = reported(
    16,
    Message(
        "until 2011-05-03, cash was added to a future's deliverable, as it still is to an option's. On that day "
        "the cash was paid out."
    ),
)
SYMBOLS_STAYED = reported(
    16,
    Message(
        "the cash that futures held on 2011-05-03 was paid as an equity adjustment, and their symbols did not change."
    ),
)
CASH_PAID_OUT_FROM = date(2011, 5, 3)


def holds_cash(kind: Kind, day: date) -> bool:
    """Return whether cash paid on the day joins the deliverable. If not, it is paid as an equity adjustment."""
    return kind == "option" or day < CASH_PAID_OUT_FROM


def pay_out_old_cash(state: EngineState) -> None:
    """On 2011-05-03, pay out the cash in futures' deliverables as an equity adjustment (rule 16).

    An underlying with a corporate action on that day is skipped, because that action's adjustment pays the cash out.
    """
    if state.day != CASH_PAID_OUT_FROM:
        return
    todays_actions = state.stocks.actions_by_day.get(state.day, {})
    for product in state.contracts.products.values():
        if product.kind == "future" and product.underlying not in todays_actions:
            cause = Cause(
                Message("cash in the deliverable paid out"), (), (OLD_CASH,), Action(product.underlying, state.day)
            )
            for (symbol, _), series in [*sorted(product.live.items()), *product.left_out.items()]:
                if (terms := series.current.deliverable).cash != 0:
                    paid = TermsChange(
                        Adjusted, state.day, product, symbol, terms._replace(cash=ZERO), False, cause, terms.cash
                    )
                    move([(series, paid)])


OPENING_PRICE = reported(
    17,
    Message(
        "an adjusted future's opening reference price is (previous settlement price − cash per share) ÷ new "
        "shares per old share."
    ),
    caveat=Message("tick rounding and the formula for a rights issue are unknown"),
)


def has_opening_price(action: Action, kind: Kind) -> bool:
    """Return whether rule 17 gives the opening price of a contract that this action adjusts."""
    return kind == "future" and not (action.issue or action.also) and action.day > CASH_PAID_OUT_FROM


def opening_price(previous_settlement: Decimal, cash: Decimal, ratio: Decimal) -> Decimal | None:
    return four_places(over(minus(previous_settlement, cash), ratio)) if previous_settlement > cash else None

"""What follows when a whole daily report lacks a product: it is halted, delisted, or of unknown status.

A product is *absent* on a day whose whole report lacks it. A *trading stop* is a recorded fact that may keep an
underlying's contracts from trading, such as a halt, a reduction or a merger. Each absent day is judged with the later
sources in view, so a delisting takes effect on the first absent day although it is proved only weeks later.
"""

from datetime import date

from contract_lifecycle.domain.evidence import unrecorded_actions
from contract_lifecycle.domain.evidence.daily_files.expectations import should_be_in_reports
from contract_lifecycle.domain.evidence.unrecorded_actions import LONGEST_LEAD_BEFORE_DELISTING
from contract_lifecycle.domain.facts.actions import Merging, Resizing
from contract_lifecycle.domain.facts.announcements import Announcement
from contract_lifecycle.domain.facts.listings import Delisting, StockDelisting
from contract_lifecycle.domain.lifecycle import Delisted
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import DAY, LAST_DAY, LONGEST_HALT
from contract_lifecycle.domain.outcome.causes import Cause
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.domain.rules import halts, statuses
from contract_lifecycle.domain.rules.tradability import (
    DELISTED_AND_RELISTED,
    EVERY_PRODUCT,
    HALT_LEFT_OUT,
    HALTED_FOR_AN_ACTION,
    STAYS_ABSENT,
    WHOLE,
)
from contract_lifecycle.domain.state.contracts import Product
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.domain.state.restrictions import Absence
from contract_lifecycle.language.messages import Message, term


def absent_today(state: EngineState) -> list[Product]:
    """Return the products that today's whole reports should have, and lack."""
    days = state.lookahead.days
    return [
        product
        for product in state.contracts.products.values()
        if days.is_absent(product.symbol, state.day) and should_be_in_reports(state, product)
    ]


def end_inferred_halts(state: EngineState) -> None:
    """End each inferred halt whose reduction or split takes effect today. Call this at the open."""
    for product in state.contracts.products.values():
        if (absence := product.absence) and absence.halted_until and absence.halted_until <= state.day:
            product.absence = Absence(absence.last_day)
            state.schedule.listings_due[product] = halts.listed_on_resumption(
                absence.cause.records if absence.cause else ()
            )


def judge(state: EngineState) -> None:
    """Draw the conclusion for each product that is absent today."""
    for product in absent_today(state):
        earlier = product.absence or Absence(state.day)
        product.absence = earlier._replace(last_day=state.day)
        if earlier.halted_until or state.halts.of(product.underlying):
            continue
        if action := _action_that_explains(state, product):
            _infer_halt(state, product, *action)
        elif not _awaits_a_trading_stop(state, product) and (proved_on := _day_that_proves_an_end(state, product)):
            _infer_end(state, product, proved_on)
        elif not earlier.unknown_from:
            _make_unknown(state, product)
            what = Message.of_kind(
                "product_absent",
                "the daily report of {day} lacks {symbol}, and nothing explains that; record its halt, delisting or "
                "merger, or load the reports that follow",
                day=state.day,
                symbol=product.symbol,
            )
            _report(state, product, what)


def _report(state: EngineState, product: Product, what: Message) -> None:
    if product.live:
        state.report("unknown", product.underlying, what, (state.lookahead.days.report(product.symbol, state.day),))


def _last_seen(product: Product) -> date:
    """Return the last day on which a source showed the product. A notice shows only its series."""
    by_series = (series.last_seen for series in product.live.values() if series.last_seen)
    return max([product.last_seen or product.known_from, *by_series])


def _make_unknown(state: EngineState, product: Product) -> None:
    """Make an absent product's status unknown, back to the day after it was last seen."""
    assert product.absence
    if product.absence.unknown_from:
        return
    since = min(state.calendar.after(_last_seen(product)), state.day)
    what = Message(
        "inferred: the daily report of {day} lacks {symbol}, so it stopped trading by then",
        day=state.day,
        symbol=product.symbol,
    )
    cause = Cause(what, (state.lookahead.days.report(product.symbol, state.day),), (EVERY_PRODUCT, WHOLE))
    product.absence = Absence(state.day, cause, unknown_from=since)
    if since < state.day:
        statuses.backdate(product, since, lambda then: then._replace(unexplained_absence=cause))


def _action_that_explains(state: EngineState, product: Product) -> tuple[date, Record] | None:
    """Return the coming reduction or split, with its day, for which an absent product is halted."""
    today, last_day = state.day, state.calendar.plus(state.day, LONGEST_HALT)
    for day, record in state.lookahead.trading_stops_of(product.underlying):
        if today < day <= last_day and isinstance(record.fact, Resizing | Announcement):
            state.lookahead.note_searched_until(day)
            if not state.lookahead.days.trading(product.symbol) & day_sets.between(today, day - DAY):
                return day, record
    return None


def _infer_halt(state: EngineState, product: Product, until: date, action: Record) -> None:
    _make_unknown(state, product)
    what = Message(
        "inferred: halted for the {action} of {until}, since the daily report of {day} lacks {symbol}",
        action=term(action.fact.event) if isinstance(action.fact, Resizing) else Message("adjustment"),
        until=until,
        day=state.day,
        symbol=product.symbol,
    )
    records = (state.lookahead.days.report(product.symbol, state.day), action)
    cause = Cause(what, records, (HALT_LEFT_OUT, HALTED_FOR_AN_ACTION))
    product.absence = Absence(state.day, cause, halted_until=until)
    # No month is added during a halt (rule 25), so what today's roll listed is taken back.
    for series in [s for s in product.live.values() if s.changes[0].day == state.day and not s.last_seen]:
        if not series.changes[0].cause.records:
            series.drop(state.day, cause)


def _day_that_proves_an_end(state: EngineState, product: Product) -> date | None:
    """Return the first day by which a product that is absent today has been missing too long for a halt.

    That is the day of a report that still lacks it, or of a whole list that lacks it too.
    """
    days, today = state.lookahead.days, state.day
    still_absent = days.absent(product.symbol) & ~day_sets.before(state.calendar.plus(today, LONGEST_HALT - 1))
    proofs = still_absent | days.unlisted(product.symbol) & ~day_sets.before(today)
    seen_later = days.seen.get(product.symbol, 0) & ~day_sets.before(today)
    # Once the company has merged or left its exchange, a source would lack the product in any case.
    ends = (
        day
        for day, record in state.lookahead.trading_stops_of(product.underlying)
        if day > today and (isinstance(record.fact, StockDelisting) or getattr(record.fact, "into", None))
    )
    until = min(next(ends, LAST_DAY), day_sets.first(seen_later) if seen_later else LAST_DAY)
    proofs &= day_sets.before(until)
    state.lookahead.note_searched_until(day_sets.first(proofs) if proofs else until)
    return day_sets.first(proofs) if proofs else None


def _awaits_a_trading_stop(state: EngineState, product: Product) -> bool:
    """Return whether a recorded fact that is still to come may account for the absence, and so outranks a guess."""
    today, last_day = state.day, state.calendar.plus(state.day, LONGEST_HALT)
    seen_later = state.lookahead.days.seen.get(product.symbol, 0) & ~day_sets.before(today)
    for day, record in state.lookahead.trading_stops_of(product.underlying):
        fact = record.fact
        if day < today:
            continue
        if isinstance(fact, Delisting):
            is_its_own = fact.symbol is None or fact.symbol.product == product.symbol
            if is_its_own and not seen_later & day_sets.through(day):
                return True
        elif isinstance(fact, StockDelisting):
            if day <= last_day + LONGEST_LEAD_BEFORE_DELISTING:
                return True
        elif day <= last_day and not isinstance(fact, Resizing):
            return True
    return False


def _sign_of_a_merger(state: EngineState, product: Product) -> Record | None:
    """Return a fact since the product was last seen by which its contracts may have moved to a successor."""
    for day, record in state.lookahead.trading_stops_of(product.underlying):
        if _last_seen(product) < day <= state.day:
            fact, action = record.fact, state.stocks.actions_by_day.get(day, {}).get(product.underlying)
            is_unrecorded = isinstance(fact, Announcement) and not action
            if is_unrecorded or isinstance(fact, Merging | StockDelisting) or (action and action.into):
                return record
    return None


def _infer_end(state: EngineState, product: Product, proved_on: date) -> None:
    """End a product that has stayed absent. It gets no more months or adjustments."""
    today, symbol, days, last_seen = state.day, product.symbol, state.lookahead.days, _last_seen(product)
    records = tuple(days.report(symbol, day) for day in sorted({today, proved_on}) if days.is_absent(symbol, day))
    proof = Message(
        "the daily report of {day} lacks {symbol}, and so does that of {later}"
        if proved_on > today and days.is_absent(symbol, proved_on)
        else "the daily report of {day} lacks {symbol}, and so does the list of underlyings of {later}",
        day=today,
        symbol=symbol,
        later=proved_on,
    )
    if sign := _sign_of_a_merger(state, product):
        _make_unknown(state, product)
        what = Message.of_kind(
            "missed_end",
            "{proof}, and its contracts may have moved in a merger; import the Chinese notice, or add a `merger` or "
            "`delist` row",
            proof=proof,
        )
        _report(state, product, what)
        unrecorded_actions.mark_end_unknown(state, product.underlying, [product], Cause(what, (*records, sign)))
        return
    rules = (DELISTED_AND_RELISTED, STAYS_ABSENT)
    if state.calendar.before(today) <= last_seen < today:
        cause = Cause(Message("inferred: delisted, since {proof}", proof=proof), records, rules)
        for series in product.live.values():
            series.last_trading_day, series.postponed = state.calendar.before(today), None
            series.ending, series.end_cause = Delisted, cause
        product.live.clear()
    else:
        _make_unknown(state, product)
        what = Message.of_kind(
            "product_absent",
            "{symbol} was delisted between {last_seen} and {day}; add a `delist` row, or load those days' reports",
            symbol=symbol,
            last_seen=last_seen,
            day=today,
        )
        _report(state, product, what)
        cause = Cause(Message("inferred: delisted on an unknown day, since {proof}", proof=proof), records, rules)
        for series in list(product.live.values()):
            series.surely_live_until = max(series.surely_live_until, last_seen)
            series.drop(today, cause)
    product.close(today)
    del state.contracts.products[symbol]

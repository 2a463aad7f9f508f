"""Suspensions of new listings that daily reports show: a product lacks its newest months, until they appear."""

from collections.abc import Collection, Iterable
from datetime import date

from contract_lifecycle.domain.facts.listings import ListingsSwitch
from contract_lifecycle.domain.model.identifiers.contract_months import ContractMonth
from contract_lifecycle.domain.outcome.causes import FIRST_SEEN, Cause
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.domain.rules import halts, months, statuses
from contract_lifecycle.domain.rules.tradability import LACKS_NEWEST_MONTHS, UNTIL_MONTHS_APPEAR
from contract_lifecycle.domain.state.contracts import Product, Series
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.domain.state.restrictions import Suspension
from contract_lifecycle.language.messages import Message, joined

# The recorded facts which say that a full set of months was listed, and so outrank a report that lacks some.
_LISTS_EVERY_MONTH = ("list", "resume_listings")


def resume_if_new(state: EngineState, product: Product, shown: Iterable[ContractMonth], record: Record) -> None:
    """End the product's suspension if a source shows a standard month that the suspension would have kept out."""
    if product.suspension and not product.suspension.needs_a_resumption:
        known = {month for symbol, month in (*product.live, *product.left_out) if symbol == product.symbol}
        if new := sorted(
            set(shown).intersection(months.regular_months(state.calendar, product.kind, state.day)) - known
        ):
            what = Message(
                "inferred: new listings resumed, since {symbol} {months} appeared",
                symbol=product.symbol,
                months=joined(" ", new),
            )
            _resume(state, product, Cause(what, (record,), (UNTIL_MONTHS_APPEAR,)))


def resume_if_still_listed(state: EngineState, product: Product, record: Record) -> None:
    """End the suspension of a product that a list has although it has no month left, and that no report lacks."""
    if product.has_run_out and not product.absence and not state.lookahead.days.is_absent(product.symbol, state.day):
        what = Message(
            "inferred: new listings resumed, since {symbol} is in a list after its last month expired",
            symbol=product.symbol,
        )
        _resume(state, product, Cause(what, (record,), (UNTIL_MONTHS_APPEAR,)))


def _resume(state: EngineState, product: Product, cause: Cause) -> None:
    product.suspension, state.schedule.shown_again[product] = None, cause
    is_dated = state.lookahead.days.are_months_known(product.symbol, state.calendar.before(state.day))
    if not (is_dated or _is_resumed_today(state, product)):
        what = Message.of_kind(
            "resumption_undated",
            "new listings of {symbol} resumed by {day}, and any month that was listed earlier is missing from the days "
            "before; add a `resume_listings` row, or load those days' reports",
            symbol=product.symbol,
            day=state.day,
        )
        state.report("unknown", product.underlying, what, cause.records)
    if halts.may_list(state, product):
        months.list_months(state, product, months.months_to_list(state, product), cause)


def _is_resumed_today(state: EngineState, product: Product) -> bool:
    """Return whether a resumption of listings is recorded for today. A list of the same day applies before it does."""
    return any(
        isinstance(fact, ListingsSwitch)
        and (fact.event, fact.underlying) == ("resume_listings", product.underlying)
        and (fact.symbol is None or fact.symbol.product == product.symbol)
        for fact in (record.fact for record in state.lookahead.agenda.get(state.day, ()))
    )


def suspend_if_newest_are_lacking(
    state: EngineState, product: Product, shown: Collection[ContractMonth], record: Record
) -> None:
    """Infer a suspension if today's report has all of a product's standard months but the newest.

    The lacking months were never listed, so the suspension goes back to the day on which the first of them was due.
    """
    if not halts.may_list(state, product):
        return
    standard = [s for (symbol, month), s in product.live.items() if symbol == product.symbol and not month.is_weekly]
    lacking = {series.month: series for series in standard if series.month not in shown}
    # A product that this report opened has series only for the months that it shows.
    unopened = [] if product.known_from < state.day else months.months_to_list(state, product)
    unopened = [month for month in unopened if not month.is_weekly and month not in {s.month for s in standard}]
    if not (lacking or unopened):
        return

    def age(series: Series) -> tuple[date, date]:
        return series.changes[0].day, months.first_listed(state.calendar, product.kind, series.month)

    due = [(state.day, months.first_listed(state.calendar, product.kind, month)) for month in unopened]
    first = min([*map(age, lacking.values()), *due])
    listed_since = [
        series
        for series in state.contracts.series
        if series.changes[0].product is product and series.changes[0].day >= first[0] and series.was_ever_live
    ]
    newest = [series for series in listed_since if age(series) >= first]
    # Months that the rules listed together are all there or all lacking, unless a source first showed them together.
    is_split = (
        any(s.changes[0].cause.what != FIRST_SEEN for s in listed_since if s not in newest) and first[0] < state.day
    )
    if is_split or any(map(_is_known_to_have_been_listed, newest)):
        return
    for series in newest:
        _take_back(series)
    what = Message(
        "inferred: new listings suspended from {since}, since the daily report of {day} lacks {symbol} {months}",
        since=first[0],
        day=state.day,
        symbol=product.symbol,
        months=joined(" ", sorted([*lacking, *unopened])),
    )
    cause = Cause(what, (record,), (LACKS_NEWEST_MONTHS, halts.SUSPENSION))
    suspension = product.suspension = Suspension(cause, is_inferred=True, needs_a_resumption=False)
    if first[0] < state.day:
        statuses.backdate(product, first[0], lambda then: then._replace(suspension=then.suspension or suspension))


def _is_known_to_have_been_listed(series: Series) -> bool:
    listing = series.changes[0]
    is_recorded = any(record.fact.event in _LISTS_EVERY_MONTH for record in listing.cause.records)
    return bool(series.last_seen or listing.published or is_recorded or series.current.symbol != listing.symbol)


def _take_back(series: Series) -> None:
    """Cancel a series that the rules listed and TAIFEX did not."""
    slots, slot = series.current.product.slots_of(series), (series.current.symbol, series.month)
    if slots.get(slot) is series:
        del slots[slot]
    series.gone_by = series.changes[0].day

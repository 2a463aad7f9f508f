"""Actions that a source shows to have happened, and that the log lacks: when they fell, and what they make unknown."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.facts.actions import Merging
from contract_lifecycle.domain.lifecycle import Restated
from contract_lifecycle.domain.model.amounts import ZERO
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.contract_months import ContractMonth
from contract_lifecycle.domain.model.deliverable import UNKNOWN_TERMS
from contract_lifecycle.domain.model.rule_citations import assumed
from contract_lifecycle.domain.model.symbols import Kind, Symbol
from contract_lifecycle.domain.outcome.causes import Cause
from contract_lifecycle.domain.outcome.problems import UnrecordedAction
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.domain.rules import adjustments, months
from contract_lifecycle.domain.state.contracts import Product, Series, TermsChange
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import Message

UNEXPLAINED = assumed(
    None,
    Message(
        "an adjusted month that no recorded action explains proves a rename, after the month was listed and "
        "after the last whole report. Every series of the underlying is unknown across those days."
    ),
)


class AdjustedSighting(NamedTuple):
    """An adjusted symbol that a source shows live today."""

    product: Product
    symbol: Symbol
    months: Collection[ContractMonth]
    record: Record


def detect_renames(state: EngineState, sightings: Iterable[AdjustedSighting]) -> set[str]:
    """Before the sightings are joined to their series. Returns the underlyings whose series it has cut."""
    by_product: dict[Product, dict[int, list[AdjustedSighting]]] = defaultdict(lambda: defaultdict(list))
    for seen in sightings:
        by_product[seen.product][seen.symbol.rank].append(seen)
    proofs: dict[str, list[tuple[AdjustedSighting, date]]] = defaultdict(list)
    for product, by_rank in by_product.items():
        for proof in _unexplained(state, product, by_rank):
            proofs[product.underlying].append(proof)
    cut = set()
    for underlying, found in proofs.items():
        if start := _first_day_at_risk(state, underlying, _earliest(found)):
            symbol, records = found[0][0].symbol, tuple(dict.fromkeys(seen.record for seen, _ in found))
            message = Message.of_kind(
                "missed_rename",
                "{symbol} is live, but no recorded adjustment of {underlying} explains it, so one is missing {days}; "
                "import its notice, its exchange's table or its event row",
                symbol=symbol,
                underlying=underlying,
                days=_days(start, state.day),
            )
            _cut(state, UnrecordedAction(underlying, start, state.day, "adjustment", message), Cause(message, records))
            cut.add(underlying)
    return cut


def _unexplained(
    state: EngineState, product: Product, by_rank: dict[int, list[AdjustedSighting]]
) -> Iterator[tuple[AdjustedSighting, date]]:
    """One for each rename that is lacking, with its earliest day. A rename moves every higher symbol up too."""
    calendar, lacking = state.calendar, 0
    for rank, found in sorted(by_rank.items()):
        held = {m for seen in found for m in seen.months if months.last_trading_day(calendar, m) >= state.day}
        # Weeklies are derived only where a list marks them, so beside other months they prove nothing.
        held = {month for month in held if not month.is_weekly} or held
        if not all(_is_explained(state, product, rank - lacking, month) for month in held):
            lacking += 1
            listed = max(months.first_listed(calendar, product.kind, month) for month in held)
            yield found[0], min(calendar.after(max(listed, product.adjusted_months_known_on or listed)), state.day)


def _is_explained(state: EngineState, product: Product, rank: int, month: ContractMonth) -> bool:
    known = product.possibly_live | {(symbol.rank, held) for symbol, held in (*product.live, *product.left_out)}
    if (rank, month) in known or (month.is_weekly and any(rank == other for other, _ in known)):
        return True
    # A recorded rename from before the product was known left no series, and explains it all the same.
    renames = [
        a.day for a in state.stocks.past_actions.get(product.underlying, ()) if adjustments.renames(a, product.kind)
    ]
    if product.adjusted_months_known_on or len(renames) < rank:
        return False
    return months.first_listed(state.calendar, product.kind, month) < renames[-rank] <= product.known_from


def _earliest(proofs: list[tuple[AdjustedSighting, date]]) -> date:
    """Whatever renames a future renames the underlying's other products that day, so it bounds theirs too."""

    def bound(rank: int, kind: Kind) -> date:
        return max(day for seen, day in proofs if seen.symbol.rank == rank and seen.product.kind in (kind, "future"))

    return min(bound(seen.symbol.rank, seen.product.kind) for seen, _ in proofs)


def _days(start: date, end: date) -> Message:
    return Message("on {day}", day=end) if start == end else Message("between {start} and {end}", start=start, end=end)


def _at_risk(state: EngineState, underlying: str, start: date) -> Iterator[tuple[Series, date]]:
    """The series that an action from that day on could have reached, each with the first day that it could."""
    for series in state.contracts.series:
        if series.current.product.underlying == underlying and series.last_live_day >= start:
            arrived = next(step.day for step in series.changes if step.product.underlying == underlying)
            if arrived < state.day:
                since = min(max(start, state.calendar.after(arrived)), state.day)
                if since <= series.last_live_day:
                    yield series, since


def _first_day_at_risk(state: EngineState, underlying: str, start: date) -> date | None:
    return min((since for _, since in _at_risk(state, underlying, start)), default=None)


def _cut(state: EngineState, missed: UnrecordedAction, cause: Cause) -> None:
    """Each live series ends in the unknown, and the standard months start again. Loading the action joins the two."""
    state.diagnostics.unrecorded_actions.append(missed)
    state.report("unknown", missed.underlying, missed.message, cause.records)
    again: dict[Product, list[ContractMonth]] = {
        product: [] for product in state.contracts.products_of(missed.underlying)
    }
    for product in again:
        product.possibly_live |= {(rank + 1, month) for rank, month in product.possibly_live}
        product.left_out.clear()
    for series, since in list(_at_risk(state, missed.underlying, missed.start)):
        product, symbol = series.current.product, series.current.symbol
        if product.live.get((symbol, series.month)) is series:
            series.drop(state.day, cause)
            series.is_untraced, rank = True, symbol.rank
            product.possibly_live |= {(rank, series.month), (rank + 1, series.month)}
            if not rank:
                again[product].append(series.month)
        make_unknown(series, since, replace(cause, rules=(adjustments.RENAME,)))
    for product, standard in again.items():
        months.list_months(
            state,
            product,
            standard,
            Cause(Message("first seen after an adjustment that is not recorded"), cause.records),
        )


def make_unknown(series: Series, since: date, cause: Cause) -> None:
    if series.unknown_from and series.unknown_from.day <= since:
        return

    def unknown(before: TermsChange, day: date) -> TermsChange:
        return TermsChange(Restated, day, before.product, before.symbol, UNKNOWN_TERMS, False, cause)

    steps = [step for step in series.changes if step.day < since]
    later, series.unknown_from = series.changes[len(steps) :], unknown(steps[-1], since)
    steps.append(series.unknown_from)
    for step in later:
        action = step.cause.action
        if step.published and step.symbol.rank and (not action or action.into or step.product.symbol in action.notices):
            steps += [step, unknown(step, step.day + DAY)]  # what a source published stands, for its own day
        else:
            paid = ZERO if step.equity_adjustment == 0 else None
            steps.append(step._replace(deliverable=UNKNOWN_TERMS, published=False, equity_adjustment=paid))
    series.changes = sorted(steps, key=lambda step: step.day)


def mark_end_unknown(state: EngineState, underlying: str, products: list[Product], cause: Cause) -> None:
    """The products end today in some way that is not known. Their series are unknown until they would have expired."""
    state.diagnostics.unrecorded_actions.append(UnrecordedAction(underlying, state.day, date.max, "merger", cause.what))
    for product in products:
        for series in list(product.live.values()):
            if series.changes[0].day == state.day:  # by the roll, which is no evidence
                series.drop(state.day, cause)
            else:
                make_unknown(series, state.day, cause)
        product.close(state.day)
        product.unknown_because, product.unknown_from = cause, state.day


def note_merging(state: EngineState, record: Record, event: Merging) -> None:
    """Unless the merger is recorded, whether the underlying merged away or took another in."""
    products = state.contracts.products_of(event.underlying)
    if any(
        past[-1].day == state.day and past[-1].into == event.underlying for past in state.stocks.past_actions.values()
    ):
        return
    if _first_day_at_risk(state, event.underlying, state.day):
        message = Message.of_kind(
            "missed_merger",
            "TAIFEX adjusted {underlying} for a merger on {day}, and its terms are not recorded; import its Chinese "
            "notice, run `backfill --only notices`, or add a `merger` row",
            underlying=event.underlying,
            day=state.day,
        )
        _cut(
            state,
            UnrecordedAction(event.underlying, state.day, state.day, "merger", message),
            Cause(message, (record,)),
        )
        for product in products:
            product.unknown_because, product.unknown_from = Cause(message, (record,)), state.calendar.after(state.day)


def unrecorded_endings(state: EngineState) -> Iterator[UnrecordedAction]:
    """At the end of the pass: underlyings of which no product is still known to trade, with no end recorded."""
    for underlying in sorted(
        {product.underlying for product in state.contracts.products.values() if product.unknown_because}
    ):
        products = [product for product in state.contracts.products_of(underlying) if product.opened_by]
        if products and all(product.unknown_because for product in products):
            last = max(products, key=lambda product: product.unknown_from or date.min)
            assert last.unknown_because and last.unknown_from
            message = Message(
                "{underlying} may have merged or been delisted from {day} on ({why}): record how it ended",
                underlying=underlying,
                day=last.unknown_from,
                why=last.unknown_because.what,
            )
            yield UnrecordedAction(underlying, last.unknown_from, date.max, "merger", message, ends_series=False)

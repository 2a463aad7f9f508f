"""Actions that a source shows to have happened but the log lacks: when they fell, and what they make unknown.

A symbol's rank is 0 if it is standard, 1 for CL1 or CLA, and so on; each rename raises it by one. A series is at risk
if an unrecorded action could have changed it, and untraced if what that action made of it is unknown.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from datetime import date, timedelta
from typing import Literal, NamedTuple

from contract_lifecycle.domain.facts.actions import Merging
from contract_lifecycle.domain.lifecycle import Restated
from contract_lifecycle.domain.model.amounts import ZERO
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.deliverable import UNKNOWN_TERMS
from contract_lifecycle.domain.model.identifiers.contract_months import ContractMonth
from contract_lifecycle.domain.model.identifiers.symbols import Kind, Symbol
from contract_lifecycle.domain.model.rule_citations import assumed
from contract_lifecycle.domain.outcome.causes import Cause
from contract_lifecycle.domain.outcome.problems import UnrecordedAction
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.domain.rules import adjustments, months
from contract_lifecycle.domain.rules.adjusted_contracts import CASH_PAID_OUT_FROM
from contract_lifecycle.domain.state.contracts import Product, Series, TermsChange
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import Message

UNEXPLAINED = assumed(
    None,
    Message(
        "if a source shows an adjusted month that no recorded corporate action explains, a rename is missing. The "
        "rename came after that month was listed, and after the last full report. Every series of the underlying is "
        "unknown across those days."
    ),
)
# How long before a stock's delisting its contracts may have moved to a successor or ended.
LONGEST_LEAD_BEFORE_DELISTING = timedelta(days=31)


class AdjustedSighting(NamedTuple):
    """An adjusted symbol that a source shows live today."""

    product: Product
    symbol: Symbol
    months: Collection[ContractMonth]
    record: Record


def detect_renames(state: EngineState, sightings: Iterable[AdjustedSighting]) -> set[str]:
    """Find the unrecorded renames that today's adjusted symbols prove, and end the series that those renames affect.

    Return the underlyings whose series were ended. Call this before the sightings are matched to their series.
    """
    by_product: dict[Product, dict[int, list[AdjustedSighting]]] = defaultdict(lambda: defaultdict(list))
    for seen in sightings:
        by_product[seen.product][seen.symbol.rank].append(seen)
    proofs: dict[str, list[tuple[AdjustedSighting, date]]] = defaultdict(list)
    for product, by_rank in by_product.items():
        for proof in _missing_renames(state, product, by_rank):
            proofs[product.underlying].append(proof)
    affected = set()
    for underlying, found in proofs.items():
        if start := _first_day_at_risk(state, underlying, _earliest_rename_day(found)):
            symbol, records = found[0][0].symbol, tuple(dict.fromkeys(seen.record for seen, _ in found))
            message = Message.of_kind(
                "missed_rename",
                "{symbol} is live, but no recorded adjustment of {underlying} explains it, so one is missing {days}; "
                "import its notice, its exchange's table or its event row",
                symbol=symbol,
                underlying=underlying,
                days=_describe_days(start, state.day),
            )
            _end_series_as_untraced(
                state, UnrecordedAction(underlying, start, state.day, "adjustment", message), Cause(message, records)
            )
            affected.add(underlying)
    return affected


def _missing_renames(
    state: EngineState, product: Product, by_rank: dict[int, list[AdjustedSighting]]
) -> Iterator[tuple[AdjustedSighting, date]]:
    """Yield, for each rename that the log lacks, a sighting that proves it and the earliest day that it could fall on.

    A rename moves every higher symbol up too, so one missing rename can explain several symbols.
    """
    calendar, missing_count = state.calendar, 0
    for rank, found in sorted(by_rank.items()):
        live_months = {m for seen in found for m in seen.months if months.last_trading_day(calendar, m) >= state.day}
        # The rules list weekly options only where a list of underlyings marks the product. An unexplained weekly
        # therefore proves nothing if ordinary months are seen with it.
        live_months = {month for month in live_months if not month.is_weekly} or live_months
        if not all(_is_explained(state, product, rank - missing_count, month) for month in live_months):
            missing_count += 1
            listed = max(months.first_listed(calendar, product.kind, month) for month in live_months)
            yield found[0], min(calendar.after(max(listed, product.adjusted_months_known_on or listed)), state.day)


def _is_explained(state: EngineState, product: Product, rank: int, month: ContractMonth) -> bool:
    """Return whether the recorded facts account for the month being live under the product's symbol of that rank."""
    known = product.possibly_live | {
        (symbol.rank, known_month) for symbol, known_month in (*product.live, *product.left_out)
    }
    if (rank, month) in known or (month.is_weekly and any(rank == other for other, _ in known)):
        return True
    # A recorded rename from before the product's first known day moved no series, but still explains the adjusted
    # symbol.
    renames = [
        a.day for a in state.stocks.past_actions.get(product.underlying, ()) if adjustments.renames(a, product.kind)
    ]
    if product.adjusted_months_known_on or len(renames) < rank:
        return False
    return months.first_listed(state.calendar, product.kind, month) < renames[-rank] <= product.known_from


def _earliest_rename_day(proofs: list[tuple[AdjustedSighting, date]]) -> date:
    """Return the earliest day on which any of an underlying's missing renames could have happened.

    An action that renames a future renames the underlying's other products on the same day, so a future's earliest day
    also bounds theirs.
    """

    def bound(rank: int, kind: Kind) -> date:
        return max(day for seen, day in proofs if seen.symbol.rank == rank and seen.product.kind in (kind, "future"))

    return min(bound(seen.symbol.rank, seen.product.kind) for seen, _ in proofs)


def _describe_days(start: date, end: date) -> Message:
    return Message("on {day}", day=end) if start == end else Message("between {start} and {end}", start=start, end=end)


def _series_at_risk(state: EngineState, underlying: str, start: date) -> Iterator[tuple[Series, date]]:
    """Yield each series that an action on or after `start` could have changed, with the first such day."""
    for series in state.contracts.series:
        if series.current.product.underlying == underlying and series.last_live_day >= start:
            arrived = next(change.day for change in series.changes if change.product.underlying == underlying)
            if arrived < state.day:
                since = min(max(start, state.calendar.after(arrived)), state.day)
                if since <= series.last_live_day:
                    yield series, since


def _first_day_at_risk(state: EngineState, underlying: str, start: date) -> date | None:
    return min((since for _, since in _series_at_risk(state, underlying, start)), default=None)


def _end_series_as_untraced(state: EngineState, unrecorded: UnrecordedAction, cause: Cause) -> None:
    """Report an unrecorded action, end the live series that it may have changed, and list the standard months anew.

    What became of the ended series is unknown. Once the action is loaded, each is followed through it as one series.
    """
    state.diagnostics.unrecorded_actions.append(unrecorded)
    state.report("unknown", unrecorded.underlying, unrecorded.message, cause.records)
    to_relist: dict[Product, list[ContractMonth]] = {
        product: [] for product in state.contracts.products_of(unrecorded.underlying)
    }
    for product in to_relist:
        product.possibly_live |= {(rank + 1, month) for rank, month in product.possibly_live}
        product.left_out.clear()
    for series, since in list(_series_at_risk(state, unrecorded.underlying, unrecorded.start)):
        product, symbol = series.current.product, series.current.symbol
        if product.live.get((symbol, series.month)) is series:
            series.drop(state.day, cause)
            series.is_untraced, rank = True, symbol.rank
            product.possibly_live |= {(rank, series.month), (rank + 1, series.month)}
            if not rank:
                to_relist[product].append(series.month)
        make_unknown(series, since, replace(cause, rules=(adjustments.RENAME,)))
    for product, standard in to_relist.items():
        months.list_months(
            state,
            product,
            standard,
            Cause(Message("first seen after an adjustment that is not recorded"), cause.records),
        )


def make_unknown(series: Series, since: date, cause: Cause) -> None:
    """Make the series' deliverable and status unknown from `since` on, rewriting the changes that it has had since."""
    if series.unknown_terms_change and series.unknown_terms_change.day <= since:
        return

    def unknown(before: TermsChange, day: date) -> TermsChange:
        return TermsChange(Restated, day, before.product, before.symbol, UNKNOWN_TERMS, False, cause)

    changes = [change for change in series.changes if change.day < since]
    later, series.unknown_terms_change = series.changes[len(changes) :], unknown(changes[-1], since)
    changes.append(series.unknown_terms_change)
    for change in later:
        action = change.cause.action
        if (
            change.published
            and change.symbol.is_adjusted
            and (not action or action.into or change.product.symbol in action.notices)
        ):
            # Terms that a source published still hold, but only for the day that the source speaks of.
            changes += [change, unknown(change, change.day + DAY)]
        else:
            # An action with no cash pays none, except on the day that the cash which futures held was paid out.
            pays_out = change.day == CASH_PAID_OUT_FROM and change.product.kind == "future"
            paid = ZERO if change.equity_adjustment == 0 and not pays_out else None
            changes.append(change._replace(deliverable=UNKNOWN_TERMS, published=False, equity_adjustment=paid))
    series.changes = sorted(changes, key=lambda change: change.day)


def mark_end_unknown(state: EngineState, underlying: str, products: list[Product], cause: Cause) -> None:
    """Close the products today, in a way that is not known. Their series are unknown until they would have expired."""
    state.diagnostics.unrecorded_actions.append(UnrecordedAction(underlying, state.day, date.max, "merger", cause.what))
    for product in products:
        for series in list(product.live.values()):
            # A series that only today's monthly roll listed is dropped, since nothing shows that it ever existed.
            if series.changes[0].day == state.day:
                series.drop(state.day, cause)
            else:
                make_unknown(series, state.day, cause)
        product.close(state.day)
        product.unknown_because, product.unknown_from = cause, state.day


def note_missing_action(state: EngineState, code: str, what: Literal["adjustment", "merger"], cause: Cause) -> bool:
    """End the series that an action of today, which the log lacks, would change. Return whether there were any."""
    if is_at_risk := bool(_first_day_at_risk(state, code, state.day)):
        _end_series_as_untraced(state, UnrecordedAction(code, state.day, state.day, what, cause.what), cause)
    return is_at_risk


def note_merging(state: EngineState, record: Record, fact: Merging) -> None:
    """Handle TAIFEX's word that it adjusted an underlying for a merger: report the merger if the log lacks its terms.

    A recorded merger on that day is enough, whether the underlying merged away or took another company in.
    """
    products = state.contracts.products_of(fact.underlying)
    if any(
        past[-1].day == state.day and past[-1].into == fact.underlying for past in state.stocks.past_actions.values()
    ):
        return
    message = Message.of_kind(
        "missed_merger",
        "TAIFEX adjusted {underlying} for a merger on {day}, and its terms are not recorded; import its Chinese "
        "notice, run `backfill --only notices`, or add a `merger` row",
        underlying=fact.underlying,
        day=state.day,
    )
    if note_missing_action(state, fact.underlying, "merger", Cause(message, (record,))):
        for product in products:
            product.unknown_because, product.unknown_from = Cause(message, (record,)), state.calendar.after(state.day)


def unrecorded_endings(state: EngineState) -> Iterator[UnrecordedAction]:
    """Yield a possible merger or delisting for each underlying whose open products all have an unknown status.

    Call this at the end of the engine's pass.
    """
    for underlying in sorted({p.underlying for p in state.contracts.products.values() if _doubt_about(p)}):
        doubts = [_doubt_about(product) for product in state.contracts.products_of(underlying) if product.opened_by]
        if doubts and all(doubts):
            since, cause = max(filter(None, doubts), key=lambda doubt: doubt[0])
            message = Message(
                "{underlying} may have merged or been delisted from {day} on ({why}): record how it ended",
                underlying=underlying,
                day=since,
                why=cause.what,
            )
            yield UnrecordedAction(underlying, since, date.max, "merger", message, ends_series=False)


def _doubt_about(product: Product) -> tuple[date, Cause] | None:
    """Return the day from which it is unknown whether a product still exists, and why. Return None if that is known."""
    if (absence := product.absence) and absence.unknown_from and absence.cause:
        return absence.unknown_from, absence.cause
    return (product.unknown_from, product.unknown_because) if product.unknown_because and product.unknown_from else None

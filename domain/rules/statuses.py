"""A product's status, which follows from its halts, its suspension and any doubts, and the events when it changes."""

from collections.abc import Callable
from datetime import date

from contract_lifecycle.domain.lifecycle import (
    EventClass,
    Halted,
    ListingsResumed,
    ListingsSuspended,
    Restated,
    Resumed,
)
from contract_lifecycle.domain.outcome.causes import Cause
from contract_lifecycle.domain.records.record import Records
from contract_lifecycle.domain.rules.halts import INDEPENDENT
from contract_lifecycle.domain.state.contracts import Product, StatusChange, TradingStatus
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.domain.state.restrictions import Restrictions
from contract_lifecycle.language.messages import Message, together

_UNRESTRICTED = Restrictions()


def note_changes(state: EngineState, today: Records) -> None:
    """Record a status change for each product whose status, or the reason for it, changed today.

    Call this after all of the day's facts have been applied.
    """
    for product in state.contracts.products.values():
        restrictions = _restrictions_today(state, product)
        if restrictions != (product.status_changes[-1].restrictions if product.status_changes else _UNRESTRICTED):
            resumptions = tuple(
                record
                for record in today
                if record.fact.event in ("resume", "resume_listings", "capital_reduction", "split")
                and getattr(record.fact, "underlying", None) == product.underlying
            )
            _add(product, state.day, restrictions, resumptions, state.schedule.shown_again.get(product))
    state.schedule.shown_again.clear()


def _restrictions_today(state: EngineState, product: Product) -> Restrictions:
    code, absence = product.underlying, product.absence
    return Restrictions(
        state.halts.latest(code),
        absence.cause if absence and absence.halted_until else None,
        product.suspension,
        state.halts.possible.get(code),
        absence.cause if absence and absence.unknown_from else None,
        product.unknown_because,
        state.registry.assumption(product.symbol, state.day),
    )


def backdate(product: Product, since: date, amended: Callable[[Restrictions], Restrictions]) -> None:
    """Amend the product's restrictions from an earlier day on, for a conclusion that only a later source allows."""
    later = [change for change in product.status_changes if change.day >= since]
    del product.status_changes[len(product.status_changes) - len(later) :]
    if not (later and later[0].day == since):
        before = product.status_changes[-1].restrictions if product.status_changes else _UNRESTRICTED
        _add(product, since, amended(before), (), None)
    for change in later:
        _add(product, change.day, amended(change.restrictions), change.resumptions, change.shown_again)


def _add(product: Product, day: date, now: Restrictions, resumptions: Records, shown_again: Cause | None) -> None:
    """Add a status change, unless the reason to show stays the same."""
    before = product.status_changes[-1] if product.status_changes else None
    causes = _causes(now)
    reason = together(cause.what for cause in causes)
    if reason == (before and before.reason):
        return
    is_in_doubt = now.possible_halt or now.unexplained_absence or now.unknown_because
    status: TradingStatus = "halted" if now.halt or now.inferred_halt else "unknown" if is_in_doubt else "trading"
    what = (
        Message("open for trading and new listings")
        if not reason
        else Message("trading; {reason}", reason=reason)
        if status == "trading"
        else reason
    )
    if shown_again:
        what = together((shown_again.what, what)) or what
        causes.append(shown_again)
    records = (*(record for cause in causes for record in cause.records), *resumptions)
    rules = tuple(dict.fromkeys(rule for cause in causes for rule in cause.rules))
    cause = Cause(what, records, rules or (() if is_in_doubt else (INDEPENDENT,)))
    events = _events(before, status, now)
    product.status_changes.append(
        StatusChange(events, day, status, not now.suspension, reason, cause, now, resumptions, shown_again)
    )


def _causes(now: Restrictions) -> list[Cause]:
    """Return the causes to show. During a halt, doubts about whether the product trades are left out."""
    halted = now.inferred_halt
    if now.halt:
        fact = now.halt.fact
        what = Message("halted from {since}" if fact.event == "halt" else "news halt from {since}", since=fact.date)
        halted = Cause(what, (now.halt,))
    doubts = () if halted else (now.possible_halt, now.unexplained_absence)
    suspended = now.suspension.cause if now.suspension else None
    return [cause for cause in (halted, suspended, *doubts, now.unknown_because, now.assumed_owner) if cause]


def _events(before: StatusChange | None, status: TradingStatus, now: Restrictions) -> tuple[EventClass, ...]:
    """Return the classes of lifecycle event that a product's series get when the product takes this status.

    A change that neither begins nor ends a halt or a suspension is a restatement.
    """
    was = before.restrictions if before else _UNRESTRICTED
    events: list[EventClass] = []
    if status == "halted" and not (before and before.status == "halted"):
        events.append(Halted)
    elif was.may_be_halted and not now.may_be_halted:
        events.append(Resumed)
    if bool(was.suspension) != bool(now.suspension):
        events.append(ListingsSuspended if now.suspension else ListingsResumed)
    return tuple(events) or (Restated,)

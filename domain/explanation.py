"""A series' history as a ledger that an auditor can check with a calculator."""

from collections.abc import Iterator, Mapping
from datetime import date
from itertools import pairwise

from contract_lifecycle.domain import answers, citations, spans
from contract_lifecycle.domain.amounts import ZERO, four_places, grouped, plus, times, whole_dollars, worked
from contract_lifecycle.domain.citations import Rule
from contract_lifecycle.domain.evidence.actions import CASH_PAID_OUT_FROM, Action
from contract_lifecycle.domain.market import Cause, Market, Right, Series, Step, sources
from contract_lifecycle.domain.messages import describe
from contract_lifecycle.domain.records import Record
from contract_lifecycle.domain.rules import rights
from contract_lifecycle.domain.rules.months import FIRST_SEEN


def explain(market: Market, series: Series, on: date, log: Mapping[str, Record]) -> list[answers.Step]:
    """`log` has the superseded records too, by id."""
    lines = sorted(_lines(market, series), key=lambda line: line[0].day)
    uncited = dict(log)  # what a record superseded is told once
    return [
        answers.Step(
            step.day,
            series.id,
            step.symbol,
            step.deliverable.shares,
            step.deliverable.cash,
            step.equity_adjustment,
            step.cause.what,
            tuple(arithmetic),
            " ".join(map(str, (*step.cause.rules, *_moved_by_calendar(step)))) or None,
            "published" if step.published else "derived",
            tuple(record.id for record in step.cause.records),
            sources(step.cause.records),
            tuple(line for r in step.cause.records if uncited.pop(r.id, None) for line in _superseded(r, log)),
        )
        for step, arithmetic in lines
        if step.day <= on
    ]


def _lines(market: Market, series: Series) -> Iterator[tuple[Step, list[str]]]:
    steps, end = series.steps, spans.last_live_day(series)
    yield _birth(series), []
    for before, step in pairwise(steps):
        if step.day > end:
            break
        if action := step.cause.action:
            move = f"{before.symbol} becomes {step.symbol}" if before.symbol != step.symbol else f"{step.symbol} stays"
            cause = step.cause._replace(what=f"{step.cause.what}: {move}", rules=_rules(before, step, action))
            yield step._replace(cause=cause), list(_arithmetic(market, series, before, step, action))
        else:
            yield step, list(_changed_rights(market, series, before, step))
    for step, standing in spans.standings(series):
        yield _aside(step, standing.day, standing.cause), []
    yield from _fixed_rights(market, series)
    last = next(step for step in reversed(steps) if step.day <= end)
    if series.gone_by and series.end_cause:
        yield _aside(last, series.gone_by, series.end_cause), []
    elif series.end_cause:
        what = f"last trading day{' is' if series.postponed else ','} {series.end_cause.what}"
        yield _aside(last, series.last_day, series.end_cause._replace(what=what)), []
    else:
        yield _aside(last, end, Cause("last trading day", rules=(citations.EXPIRY,))), []


def _aside(step: Step, day: date, cause: Cause) -> Step:
    """A line that leaves the terms as they were."""
    return step._replace(day=day, cause=cause, equity_adjustment=ZERO)


def _birth(series: Series) -> Step:
    step = series.steps[0]
    cause = step.cause
    if cause.what == FIRST_SEEN:
        return step._replace(cause=cause._replace(what=f"{step.symbol} {series.month} {FIRST_SEEN}"))
    months = citations.FUTURES_MONTHS if step.product.kind == "future" else citations.OPTIONS_MONTHS
    listed_by = (*cause.rules, citations.WEEKLIES if "W" in series.month else months)
    what = f"{step.symbol} {series.month} {cause.what}"
    return step._replace(cause=Cause(what, cause.records or series.product_opened_by, listed_by))


def _moved_by_calendar(step: Step) -> tuple[Rule, ...]:
    action = step.cause.action
    return (citations.CLOSED_DAY,) if action and any(r.event.date != step.day for r in action.records) else ()


def _rules(before: Step, step: Step, action: Action) -> tuple[Rule, ...]:
    kind = step.product.kind
    applies = {
        citations.ONE_ADJUSTMENT: len(action.parts) > 1,
        citations.SPLIT: bool(action.of("split")),
        citations.FUTURES_CASH: action.cash != 0 and not action.holds_cash(kind),
        citations.OLD_CASH: kind == "future" and step.deliverable.cash != before.deliverable.cash,
        citations.CASH_ACCUMULATES: step.deliverable.cash != 0,
        citations.ROUNDING: bool(action.parts),
        citations.MERGER: bool(action.into),
        citations.RENAME: not action.into and before.symbol != step.symbol,
        citations.RIGHTS_VALUE: bool(action.issue),
    }
    return tuple(rule for rule, it_does in applies.items() if it_does)


def _arithmetic(market: Market, series: Series, before: Step, step: Step, action: Action) -> Iterator[str]:
    old, new = before.deliverable, step.deliverable
    shares = old.shares
    if action.factors:
        exact = times(old.shares, action.ratio)
        shares = four_places(exact)
        yield "shares: " + worked(" × ".join(map(grouped, (old.shares, *action.factors))), exact, shares)
    if new.shares != shares:
        yield f"shares: {grouped(new.shares)} as the notice prints it"
    cash = old.cash
    holds = action.holds_cash(step.product.kind)
    if action.cash != 0:
        exact = times(old.shares, action.cash)
        line = worked(f"{grouped(old.shares)} × {grouped(action.cash)}", exact, whole_dollars(exact))
        yield f"{'cash' if holds else 'equity adjustment'}: {line}"
        cash = plus(cash, whole_dollars(exact))
        if holds and old.cash != 0:
            yield f"cash in all: {grouped(old.cash)} + {grouped(whole_dollars(exact))} = {grouped(cash)}"
    if holds and new.cash != cash:
        yield f"cash: {grouped(new.cash)} as the notice prints it"
    if not holds and old.cash != 0 and step.day == CASH_PAID_OUT_FROM:
        yield f"equity adjustment: the {grouped(old.cash)} held in the deliverable"
    for right in new.rights or ():
        if action.issue and right.ex_date == step.day:
            exact = times(old.shares, action.rights)
            if four_places(exact) == right.quantity:
                yield "rights: " + worked(f"{grouped(old.shares)} × {grouped(action.rights)}", exact, right.quantity)
            else:
                yield f"rights: {grouped(right.quantity)} as the notice prints it"
            yield _pricing(market, series, right)


def _pricing(market: Market, series: Series, right: Right) -> str:
    day = rights.price_date(right, series.last_day, market.calendar)
    price = grouped(right.subscription_price) if right.subscription_price else "an unknown subscription price"
    formula = f"{grouped(right.quantity)} × (close of {day or 'an unknown day'} − {price})"
    return f"rights value: {formula if right.fixed_value is None else grouped(right.fixed_value)}"


def _changed_rights(market: Market, series: Series, before: Step, step: Step) -> Iterator[str]:
    for right in step.deliverable.rights or ():
        if right not in (before.deliverable.rights or ()):
            yield _pricing(market, series, right)


def _fixed_rights(market: Market, series: Series) -> Iterator[tuple[Step, list[str]]]:
    fixed = set()
    for span in spans.spans(market, series):
        for right, valued in zip(span.step.deliverable.rights or (), span.rights or (), strict=True):
            if valued.value is not None and valued.price_date and right.fixed_value is None and valued not in fixed:
                fixed.add(valued)
                close, record = market.closes[right.underlying, valued.price_date]
                cause = Cause(
                    f"rights valued at the close of {valued.price_date}", (record,), (citations.RIGHTS_VALUE,)
                )
                yield _aside(span.step._replace(published=False), span.valid_from, cause), [rights.worked(right, close)]


def _superseded(record: Record, log: Mapping[str, Record]) -> Iterator[str]:
    """The versions that a record replaced, and the corrections of it that were withdrawn."""
    for later in log.values():
        withdrawn = log.get(later.supersedes or "")
        if (
            withdrawn
            and withdrawn.supersedes == record.id
            and later.event.event == "retraction" != withdrawn.event.event
        ):
            yield _replaced(withdrawn, later, "retracted")
    while record.supersedes:
        yield _replaced(log[record.supersedes], record, "corrected")
        record = log[record.supersedes]


def _replaced(old: Record, new: Record, verb: str) -> str:
    was = describe(old.event.event, old.event.terms())
    return f"{was} ({old.id}, {old.source}), {verb} by {new.recorded_by} at {new.recorded_at}: {new.reason}"

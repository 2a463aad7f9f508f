"""A series' history as a ledger that an auditor can check with a calculator."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime
from decimal import Decimal
from itertools import pairwise

from contract_lifecycle.domain import answers, spans
from contract_lifecycle.domain.amounts import ZERO, four_places, plus, times, whole_dollars
from contract_lifecycle.domain.calendar import in_taipei
from contract_lifecycle.domain.citations import Rule
from contract_lifecycle.domain.evidence.products import FIRST_SEEN
from contract_lifecycle.domain.market import Action, Cause, Market, Right, Series, Step, sources
from contract_lifecycle.domain.messages import TERMS, Message, Wording, product, worked
from contract_lifecycle.domain.records import Record, spell_terms
from contract_lifecycle.domain.rules import adjusted_contracts, adjustments, mergers, months, rights, second_securities
from contract_lifecycle.domain.rules.adjusted_contracts import CASH_PAID_OUT_FROM, holds_cash
from contract_lifecycle.domain.symbols import is_weekly

Line = tuple[Step, list[Message]]  # with its arithmetic


def explain(market: Market, series: Series, on: date, log: Mapping[str, Record], say: Wording) -> list[answers.Step]:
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
            say(step.cause.what),
            tuple(map(say, arithmetic)),
            _cited(step, say),
            step.basis,
            tuple(record.id for record in step.cause.records),
            sources(step.cause.records),
            tuple(say(line) for r in step.cause.records if uncited.pop(r.id, None) for line in _superseded(r, log)),
            source_sha256=tuple(dict.fromkeys(r.source_sha256 for r in step.cause.records if r.source_sha256)),
            also=step.deliverable.known_also,
        )
        for step, arithmetic in lines
        if step.day <= on
    ]


def _cited(step: Step, say: Wording) -> str | None:
    rules = tuple(rule.cited() for rule in (*step.cause.rules, *_moved_by_calendar(step)))
    return say(Message("sentences", parts=rules)) if rules else None


def _lines(market: Market, series: Series) -> Iterator[Line]:
    end = series.last_live_day
    yield _birth(series), []
    for before, step in pairwise(series.steps):
        if step.day > end:
            break
        if action := step.cause.action:
            what = Message("action_and_move", action=step.cause.what, move=_move(before.symbol, step.symbol))
            cause = step.cause._replace(what=what, rules=_rules(before, step, action))
            yield step._replace(cause=cause), list(_arithmetic(market, series, before, step, action))
        else:
            yield step, list(_changed_rights(market, series, before, step))
    for step, standing in spans.standings(series):
        yield _aside(step, standing.day, standing.cause), []
    yield from _fixed_rights(market, series)
    last = series.last_live_step
    if series.gone_by and series.end_cause:
        yield _aside(last, series.gone_by, series.end_cause), []
    elif series.end_cause:
        what = Message("last_day_pending" if series.postponed else "last_day_moved", why=series.end_cause.what)
        then = series.step_on(series.last_day) if series.steps[0].day <= series.last_day else last
        yield _aside(then, series.last_day, series.end_cause._replace(what=what)), []
    else:
        yield _aside(last, end, Cause(Message("last_trading_day"), rules=(months.EXPIRY,))), []


def _move(old: str, new: str) -> Message:
    return Message("stays", symbol=new) if old == new else Message("becomes", old=old, new=new)


def _aside(step: Step, day: date, cause: Cause) -> Step:
    """A line that leaves the terms as they were."""
    return step._replace(day=day, cause=cause, equity_adjustment=ZERO)


def _birth(series: Series) -> Step:
    step = series.steps[0]
    cause = step.cause
    what = Message("series_began", symbol=step.symbol, month=series.month, how=cause.what)
    if cause.what == FIRST_SEEN:
        return step._replace(cause=cause._replace(what=what))
    regular = months.FUTURES_MONTHS if step.product.kind == "future" else months.OPTIONS_MONTHS
    listed_by = (*cause.rules, months.WEEKLIES if is_weekly(series.month) else regular)
    return step._replace(cause=Cause(what, cause.records or series.product_opened_by, listed_by))


def _moved_by_calendar(step: Step) -> tuple[Rule, ...]:
    action = step.cause.action
    return (months.CLOSED_DAY,) if action and any(r.event.date != step.day for r in action.records) else ()


def _rules(before: Step, step: Step, action: Action) -> tuple[Rule, ...]:
    kind = step.product.kind
    applies = {
        adjustments.ONE_ADJUSTMENT: len(action.parts) > 1,
        adjustments.SPLIT: bool(action.of("split")),
        adjustments.FUTURES_CASH: action.cash != 0 and not holds_cash(kind, action.day),
        adjusted_contracts.OLD_CASH: kind == "future" and step.deliverable.cash != before.deliverable.cash,
        adjustments.CASH_ACCUMULATES: step.deliverable.cash != 0,
        adjustments.ROUNDING: bool(action.parts),
        mergers.MERGER: bool(action.into),
        second_securities.SECOND_SECURITY: bool(action.also),
        second_securities.ALSO_IS_NOT_SCALED: bool(before.deliverable.also and action.factors),
        adjustments.RENAME: not action.into and before.symbol != step.symbol,
        rights.RIGHTS_VALUE: bool(action.issue),
    }
    return tuple(rule for rule, it_does in applies.items() if it_does)


def _arithmetic(market: Market, series: Series, before: Step, step: Step, action: Action) -> Iterator[Message]:
    old, new = before.deliverable, step.deliverable
    shares = old.shares
    if action.factors:
        exact = times(old.shares, action.ratio)
        shares = four_places(exact)
        yield Message("shares_line", sum=worked(product(old.shares, *action.factors), exact, shares))
    if new.shares != shares:
        yield Message("as_printed", term=TERMS["shares"], value=new.shares)
    if action.also and new.also:
        paid_too = worked(
            product(old.shares, action.also.shares), times(old.shares, action.also.shares), new.also[-1].shares
        )
        yield Message("also_line", security=action.also.security, sum=paid_too)
    cash = old.cash
    paid: Decimal | None = ZERO
    holds = holds_cash(step.product.kind, action.day)
    if action.cash != 0:
        exact = times(old.shares, action.cash)
        paid = whole_dollars(exact)
        yield Message(
            "cash_line" if holds else "equity_line", sum=worked(product(old.shares, action.cash), exact, paid)
        )
        cash = plus(cash, paid)
        if holds and old.cash != 0:
            yield Message("cash_in_all", held=old.cash, added=paid, total=cash)
    if holds and new.cash != cash:
        yield Message("as_printed", term=TERMS["cash"], value=new.cash)
    if not holds and step.equity_adjustment != paid and step.day != CASH_PAID_OUT_FROM and step.published:
        yield Message("as_printed", term=Message("equity_adjustment"), value=step.equity_adjustment)
    if not holds and old.cash != 0 and step.day == CASH_PAID_OUT_FROM:
        yield Message("held_cash_paid", cash=old.cash)
    for right in new.rights or ():
        if action.issue and right.ex_date == step.day:
            exact = times(old.shares, action.rights)
            if four_places(exact) == right.quantity:
                yield Message("rights_line", sum=worked(product(old.shares, action.rights), exact, right.quantity))
            else:
                yield Message("as_printed", term=TERMS["rights"], value=right.quantity)
            yield _pricing(market, series, right)


def _pricing(market: Market, series: Series, right: Right) -> Message:
    if right.fixed_value is not None:
        return Message("rights_value", sum=right.fixed_value)
    day = rights.price_date(right, series.last_day, market.calendar)
    price = right.subscription_price or Message("unknown_subscription_price")
    return Message("rights_value", sum=Message("rights_formula", quantity=right.quantity, day=day, price=price))


def _changed_rights(market: Market, series: Series, before: Step, step: Step) -> Iterator[Message]:
    for right in step.deliverable.rights or ():
        if right not in (before.deliverable.rights or ()):
            yield _pricing(market, series, right)


def _fixed_rights(market: Market, series: Series) -> Iterator[Line]:
    fixed = set()
    for span in spans.spans(market, series):
        for right, valued in zip(span.step.deliverable.rights or (), span.state.rights or (), strict=True):
            if valued.value is not None and valued.price_date and right.fixed_value is None and valued not in fixed:
                fixed.add(valued)
                close, record = market.closes[right.underlying, valued.price_date]
                cause = Cause(Message("rights_valued", day=valued.price_date), (record,), (rights.RIGHTS_VALUE,))
                step = _aside(span.step._replace(published=False), span.valid_from, cause)
                yield step, [rights.arithmetic(right, close)]


def _superseded(record: Record, log: Mapping[str, Record]) -> Iterator[Message]:
    """The versions that a record replaced, and the corrections of it that were withdrawn."""
    for later in log.values():
        withdrawn = log.get(later.supersedes or "")
        if (
            withdrawn
            and withdrawn.supersedes == record.id
            and later.event.event == "retraction" != withdrawn.event.event
        ):
            yield _replaced(withdrawn, later, Message("retracted"))
    while record.supersedes:
        yield _replaced(log[record.supersedes], record, Message("corrected"))
        record = log[record.supersedes]


def _replaced(old: Record, new: Record, how: Message) -> Message:
    terms = {term: value for term, value in old.event.terms().items() if term not in ("note", "name")}
    name = old.event.event
    whose = Message("event_of", event=name, underlying=terms["underlying"]) if "underlying" in terms else name
    was = Message("event_on", event=whose, day=old.event.date)
    if said := spell_terms(terms):
        was = Message("event_with", event=was, terms=said)
    by, at = new.recorded_by, in_taipei(datetime.fromisoformat(new.recorded_at))
    return Message("superseded", event=was, id=old.id, source=old.source, how=how, by=by, at=at, reason=new.reason)

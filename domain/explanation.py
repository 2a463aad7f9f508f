"""A series' lifecycle events and their causes, as a ledger that an auditor can check with a calculator."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from contract_lifecycle.domain.lifecycle import AdjustedEntry, SeriesEntry
from contract_lifecycle.domain.model.amounts import ZERO, four_places, plus, times, whole_dollars
from contract_lifecycle.domain.model.arithmetic import equation, multiplication
from contract_lifecycle.domain.model.calendar import Calendar, in_taipei
from contract_lifecycle.domain.model.deliverable import TERM_NAMES, DeliverableTerms, HeldRights
from contract_lifecycle.domain.model.symbols import becomes
from contract_lifecycle.domain.outcome.causes import LAST_TRADING_DAY, Action, Cause
from contract_lifecycle.domain.outcome.provenance import Provenance
from contract_lifecycle.domain.outcome.spans import History, spans
from contract_lifecycle.domain.records.record import Record, spell_terms
from contract_lifecycle.domain.rules import rights
from contract_lifecycle.domain.rules.adjusted_contracts import CASH_PAID_OUT_FROM, holds_cash
from contract_lifecycle.language.messages import UNKNOWN_DAY, Message, term


class ExplainedChange(NamedTuple):
    """One change in a series' life, with why it happened and the arithmetic behind it."""

    entry: SeriesEntry
    note: Provenance
    cause: Cause
    arithmetic: list[Message]
    equity_adjustment: Decimal | None = ZERO
    superseded: tuple[Message, ...] = ()  # the earlier versions of the facts behind it


def explain(history: History, on: date, calendar: Calendar, log: Mapping[str, Record]) -> Iterator[ExplainedChange]:
    """Each change of a series up to the day. `log` has the family's records by id, the superseded ones too."""
    uncited = dict(log)  # a record's earlier versions are told only with the first change that cites it
    for change in _changes(history, calendar):
        if change.note.day <= on:
            records = (record for record in change.cause.records if uncited.pop(record.id, None))
            yield change._replace(superseded=tuple(line for record in records for line in _superseded(record, log)))


def _changes(history: History, calendar: Calendar) -> Iterator[ExplainedChange]:
    """One for each entry and each note that has a cause to tell."""
    due = spans(history)[-1].due

    def pricing(right: HeldRights) -> Message:
        return _pricing(right, rights.price_date(right, due, calendar))

    before: DeliverableTerms | None = None
    for entry, note in ((entry, note) for _, entry, provenance in history for note in provenance):
        if (cause := note.cause) is None:
            continue
        if before is None:
            what = Message("{symbol} {month} {how}", symbol=entry.symbol, month=entry.month, how=cause.what)
            yield ExplainedChange(entry, note, replace(cause, what=what), [])
        elif note.adjustment and cause.action and isinstance(entry, AdjustedEntry):
            what = Message("{action}: {move}", action=cause.what, move=becomes(entry.from_symbol, entry.symbol))
            lines = list(_arithmetic(before, entry, note, cause.action, pricing))
            yield ExplainedChange(entry, note, replace(cause, what=what), lines, entry.equity_adjustment)
        elif note.valued:  # the value is our own figure, whoever published the terms
            derived = note._replace(basis="derived") if note.basis == "published" else note
            yield ExplainedChange(entry, derived, cause, [rights.arithmetic(*note.valued)])
        elif cause.what == LAST_TRADING_DAY:  # its facts are those that the first line has cited
            yield ExplainedChange(entry, note, replace(cause, records=()), [])
        else:
            changed = [right for right in note.terms.rights or () if right not in (before.rights or ())]
            yield ExplainedChange(entry, note, cause, list(map(pricing, changed)))
        before = note.terms


def _arithmetic(
    old: DeliverableTerms,
    entry: AdjustedEntry,
    note: Provenance,
    action: Action,
    pricing: Callable[[HeldRights], Message],
) -> Iterator[Message]:
    new = note.terms
    shares = old.shares
    if action.factors:
        exact = times(old.shares, action.ratio)
        shares = four_places(exact)
        yield Message("shares: {sum}", sum=equation(multiplication(old.shares, *action.factors), exact, shares))
    if new.shares != shares:
        yield Message("{term}: {value} as the notice prints it", term=TERM_NAMES["shares"], value=new.shares)
    if action.also and new.also:
        paid_too = equation(
            multiplication(old.shares, action.also.shares), times(old.shares, action.also.shares), new.also[-1].shares
        )
        yield Message("shares of {security}: {sum}", security=action.also.security, sum=paid_too)
    cash = old.cash
    paid: Decimal | None = ZERO
    holds = holds_cash(entry.kind, action.day)
    if action.cash != 0:
        exact = times(old.shares, action.cash)
        paid = whole_dollars(exact)
        yield Message(
            "cash: {sum}" if holds else "equity adjustment: {sum}",
            sum=equation(multiplication(old.shares, action.cash), exact, paid),
        )
        cash = plus(cash, paid)
        if holds and old.cash != 0:
            yield Message("cash in all: {held} + {added} = {total}", held=old.cash, added=paid, total=cash)
    if holds and new.cash != cash:
        yield Message("{term}: {value} as the notice prints it", term=TERM_NAMES["cash"], value=new.cash)
    if not holds and entry.equity_adjustment != paid and action.day != CASH_PAID_OUT_FROM and note.basis == "published":
        yield Message(
            "{term}: {value} as the notice prints it", term=Message("equity adjustment"), value=entry.equity_adjustment
        )
    if not holds and old.cash != 0 and action.day == CASH_PAID_OUT_FROM:
        yield Message("equity adjustment: the {cash} held in the deliverable", cash=old.cash)
    for right in new.rights or ():
        if action.issue and right.ex_date == action.day:
            exact = times(old.shares, action.rights)
            if four_places(exact) == right.quantity:
                yield Message(
                    "rights: {sum}", sum=equation(multiplication(old.shares, action.rights), exact, right.quantity)
                )
            else:
                yield Message(
                    "{term}: {value} as the notice prints it", term=TERM_NAMES["rights"], value=right.quantity
                )
            yield pricing(right)


def _pricing(right: HeldRights, day: date | None) -> Message:
    if right.fixed_value is not None:
        return Message("rights value: {sum}", sum=right.fixed_value)
    price = right.subscription_price or Message("an unknown subscription price")
    return Message(
        "rights value: {sum}",
        sum=Message(
            "{quantity} × (close of {day} − {price})", quantity=right.quantity, day=day or UNKNOWN_DAY, price=price
        ),
    )


def _superseded(record: Record, log: Mapping[str, Record]) -> Iterator[Message]:
    """The versions that a record replaced, and the corrections of it that were withdrawn."""
    for later in log.values():
        withdrawn = log.get(later.supersedes or "")
        if withdrawn and withdrawn.supersedes == record.id and later.fact.event == "retraction" != withdrawn.fact.event:
            yield _replaced(withdrawn, later, Message("retracted"))
    while record.supersedes:
        yield _replaced(log[record.supersedes], record, Message("corrected"))
        record = log[record.supersedes]


def _replaced(old: Record, new: Record, how: Message) -> Message:
    terms = {name: value for name, value in old.fact.terms().items() if name not in ("note", "name")}
    name = old.fact.event
    whose = (
        Message("{event} of {underlying}", event=term(name), underlying=terms["underlying"])
        if "underlying" in terms
        else term(name)
    )
    was = Message("{event} on {day}", event=whose, day=old.fact.date)
    if said := spell_terms(terms):
        was = Message("{event} with {terms}", event=was, terms=said)
    by, at = new.recorded_by, in_taipei(datetime.fromisoformat(new.recorded_at))
    return Message(
        "{event} ({id}, {source}), {how} by {by} at {at}: {reason}",
        event=was,
        id=old.id,
        source=old.source,
        how=how,
        by=by,
        at=at,
        reason=new.reason,
    )

"""The explanation of one series: each change with its cause, and arithmetic that an auditor can check by hand.

A series' *history* is its entries in the lifecycle events. Each entry has a *provenance*, which says how its terms are
known, and may have *notes*: later provenances from sources that changed no term.
"""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from contract_lifecycle.domain.facts.figures import FinalPrice
from contract_lifecycle.domain.facts.sightings import FinalSettlement
from contract_lifecycle.domain.facts.stored.spelled_terms import spell_terms
from contract_lifecycle.domain.lifecycle import AdjustedEntry, SeriesEntry
from contract_lifecycle.domain.model.amounts import ZERO, four_places, plus, times, whole_dollars
from contract_lifecycle.domain.model.arithmetic import equation, multiplication
from contract_lifecycle.domain.model.calendar import Calendar, in_taipei
from contract_lifecycle.domain.model.deliverable import TERM_NAMES, DeliverableTerms, HeldRights
from contract_lifecycle.domain.model.identifiers.symbols import becomes
from contract_lifecycle.domain.outcome.causes import LAST_TRADING_DAY, Action, Cause
from contract_lifecycle.domain.outcome.provenance import Provenance
from contract_lifecycle.domain.outcome.spans import History, spans
from contract_lifecycle.domain.records.in_force import in_force
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.domain.rules import rights
from contract_lifecycle.domain.rules.adjusted_contracts import CASH_PAID_OUT_FROM, holds_cash
from contract_lifecycle.language.messages import UNKNOWN_DAY, Message, term


class ExplainedChange(NamedTuple):
    """One change in a series' life, with why it happened and the arithmetic behind it."""

    entry: SeriesEntry
    provenance: Provenance
    cause: Cause
    arithmetic: list[Message]
    equity_adjustment: Decimal | None = ZERO
    # A line for each corrected or retracted version of the facts behind the change.
    superseded: tuple[Message, ...] = ()


def explain(
    history: History, on: date, calendar: Calendar, log: Mapping[str, Record], announced_by: date | None = None
) -> Iterator[ExplainedChange]:
    """Yield each change of a series up to the day `on`.

    `log` holds the family's records by id, including those that were corrected or retracted, and those that were not
    yet announced by the day `announced_by`.
    """
    # A record's superseded versions are shown only with the first change that cites the record.
    uncited = dict(log)
    for change in _changes(history, calendar):
        if change.provenance.day <= on:
            if change.cause.what == LAST_TRADING_DAY:
                change = _citing_the_final_settlement(change, in_force(log.values(), announced_by))
            records = (record for record in change.cause.records if uncited.pop(record.id, None))
            yield change._replace(superseded=tuple(line for record in records for line in _superseded(record, log)))


def _citing_the_final_settlement(expiry: ExplainedChange, records: Iterable[Record]) -> ExplainedChange:
    """Return an ordinary expiry that cites TAIFEX's final settlement of the series, if loaded, and no other fact.

    The line for the listing has already cited the facts behind the series.
    """
    settled = expiry.entry.symbol, expiry.entry.month, expiry.provenance.day
    cited = tuple(
        record
        for record in records
        if isinstance(fact := record.fact, FinalSettlement | FinalPrice)
        and (fact.symbol, fact.month, fact.date) == settled
    )
    return expiry._replace(cause=replace(expiry.cause, records=cited))


def _changes(history: History, calendar: Calendar) -> Iterator[ExplainedChange]:
    """Yield an explained change for each provenance in a series' history that has a cause to show."""
    due = spans(history)[-1].due

    def rights_formula(right: HeldRights) -> Message:
        return _rights_formula(right, rights.price_date(right, due, calendar))

    before: DeliverableTerms | None = None
    for entry, provenance in ((entry, each) for _, entry, provenances in history for each in provenances):
        if (cause := provenance.cause) is None:
            continue
        if before is None:
            what = Message("{symbol} {month} {how}", symbol=entry.symbol, month=entry.month, how=cause.what)
            yield ExplainedChange(entry, provenance, replace(cause, what=what), [])
        elif provenance.adjustment and cause.action and isinstance(entry, AdjustedEntry):
            what = Message("{action}: {move}", action=cause.what, move=becomes(entry.from_symbol, entry.symbol))
            lines = list(_arithmetic(before, entry, provenance, cause.action, rights_formula))
            yield ExplainedChange(entry, provenance, replace(cause, what=what), lines, entry.equity_adjustment)
        elif provenance.valued_rights:
            # We calculate the value of rights ourselves, so it is derived even if the terms were published.
            derived = provenance._replace(basis="derived") if provenance.basis == "published" else provenance
            yield ExplainedChange(entry, derived, cause, [rights.arithmetic(*provenance.valued_rights)])
        else:
            changed = [right for right in provenance.terms.rights or () if right not in (before.rights or ())]
            yield ExplainedChange(entry, provenance, cause, list(map(rights_formula, changed)))
        before = provenance.terms


def _arithmetic(
    old: DeliverableTerms,
    entry: AdjustedEntry,
    provenance: Provenance,
    action: Action,
    rights_formula: Callable[[HeldRights], Message],
) -> Iterator[Message]:
    """Yield the lines that work out an adjustment's shares, cash and rights from the old deliverable.

    Where a notice prints a different figure from the calculated one, a line gives the notice's figure.
    """
    new = provenance.terms
    shares = old.shares
    if action.factors:
        exact = times(old.shares, action.ratio)
        shares = four_places(exact)
        yield Message("shares: {sum}", sum=equation(multiplication(old.shares, *action.factors), exact, shares))
    if new.shares != shares:
        yield Message("{term}: {value} as the notice prints it", term=TERM_NAMES["shares"], value=new.shares)
    if action.also and new.also:
        second_security = equation(
            multiplication(old.shares, action.also.shares), times(old.shares, action.also.shares), new.also[-1].shares
        )
        yield Message("shares of {security}: {sum}", security=action.also.security, sum=second_security)
    cash = old.cash
    paid: Decimal | None = ZERO
    joins_deliverable = holds_cash(entry.kind, action.day)
    if action.cash != 0:
        exact = times(old.shares, action.cash)
        paid = whole_dollars(exact)
        yield Message(
            "cash: {sum}" if joins_deliverable else "equity adjustment: {sum}",
            sum=equation(multiplication(old.shares, action.cash), exact, paid),
        )
        cash = plus(cash, paid)
        if joins_deliverable and old.cash != 0:
            yield Message("cash in all: {held} + {added} = {total}", held=old.cash, added=paid, total=cash)
    if joins_deliverable and new.cash != cash:
        yield Message("{term}: {value} as the notice prints it", term=TERM_NAMES["cash"], value=new.cash)
    if (
        not joins_deliverable
        and entry.equity_adjustment != paid
        and action.day != CASH_PAID_OUT_FROM
        and provenance.basis == "published"
    ):
        yield Message(
            "{term}: {value} as the notice prints it", term=Message("equity adjustment"), value=entry.equity_adjustment
        )
    if not joins_deliverable and old.cash != 0 and action.day == CASH_PAID_OUT_FROM:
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
            yield rights_formula(right)


def _rights_formula(right: HeldRights, day: date | None) -> Message:
    """Return the formula that values rights at the close of `day`, or their value if TAIFEX has published it."""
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
    """Yield a line for each retracted correction of a record, and for each earlier version that the record replaced."""
    for later in log.values():
        withdrawn = log.get(later.supersedes or "")
        if (
            withdrawn
            and withdrawn.supersedes == record.id
            and later.fact.event == "retraction"
            and withdrawn.fact.event != "retraction"
        ):
            yield _describe_replacement(withdrawn, later, Message("retracted"))
    while record.supersedes:
        yield _describe_replacement(log[record.supersedes], record, Message("corrected"))
        record = log[record.supersedes]


def _describe_replacement(old: Record, new: Record, how: Message) -> Message:
    """Return a line that gives an old record's terms, and who corrected or retracted it, when and why."""
    terms = {name: value for name, value in old.fact.terms().items() if name not in ("note", "name")}
    name = old.fact.event
    subject = (
        Message("{event} of {underlying}", event=term(name), underlying=terms["underlying"])
        if "underlying" in terms
        else term(name)
    )
    old_version = Message("{event} on {day}", event=subject, day=old.fact.date)
    if spelled_terms := spell_terms(terms):
        # `kind` and `stored` have no place in this template. The page labels the terms from them.
        figures = {"terms": spelled_terms, "kind": name, "stored": json.dumps(terms)}
        old_version = Message.of_kind("superseded_terms", "{event} with {terms}", event=old_version, **figures)
    by, at = new.recorded_by, in_taipei(datetime.fromisoformat(new.recorded_at))
    return Message(
        "{event} ({id}, {source}), {how} by {by} at {at}: {reason}",
        event=old_version,
        id=old.id,
        source=old.source,
        how=how,
        by=by,
        at=at,
        reason=new.reason,
    )

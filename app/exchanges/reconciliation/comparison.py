"""Comparing a file with the store, by running the engine without the file's facts and then with them.

A slot is a symbol and a month. A span is a run of days through which a series' terms and status stay the same. A
verdict describes one difference. In the names here, `ours` is the store alone, and `theirs` is the store with the file.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.facts.actions import CorporateAction
from contract_lifecycle.domain.facts.announcements import Announcement
from contract_lifecycle.domain.facts.base import Fact, UnderlyingFact
from contract_lifecycle.domain.facts.halts import HaltFlag
from contract_lifecycle.domain.facts.listings import InList, WholeList
from contract_lifecycle.domain.facts.notices import ChineseNotice
from contract_lifecycle.domain.facts.sightings import AdjustedTerms, FinalSettlement, MonthsSeen, Observed
from contract_lifecycle.domain.lifecycle import Adjusted, Gone
from contract_lifecycle.domain.model.amounts import ZERO
from contract_lifecycle.domain.model.deliverable import TERM_NAMES, also_message, rights_message
from contract_lifecycle.domain.model.identifiers.symbols import Symbol
from contract_lifecycle.domain.outcome import spans
from contract_lifecycle.domain.outcome.family_outcome import FinalTerms, Outcome
from contract_lifecycle.domain.records.record import Record, source_names
from contract_lifecycle.domain.rules.settlement import value_at
from contract_lifecycle.exchanges.answers import Difference, DifferenceKind
from contract_lifecycle.language.messages import Figure, Message, together

Slots = dict[tuple[str, str], spans.Span]  # the span of each contract that is live on one day, by symbol and month
Verdict = tuple[DifferenceKind, Message, Message]  # a difference's kind, its detail and its likely cause
_STATUS, _NEW_LISTINGS, _RIGHTS = Message("status"), Message("new listings"), TERM_NAMES["rights"]
_NO_EARLIER_SOURCE = Message("no earlier source gave this")


class Comparison(NamedTuple):
    differences: list[Difference[Message]]
    matched: int  # the number of contracts on which the file and the store agree
    unknown: set[str]  # the file's prefixes and companies that have no known product
    unmentioned: set[str]  # the live products that the file says nothing about


class _Timelines:
    """The result of one run of the engine, indexed to look up the contracts and final settlements of any day."""

    def __init__(self, outcome: Outcome) -> None:
        self.adjusted_on: dict[str, set[date]] = defaultdict(set)
        for event in outcome.events:
            if isinstance(event, Adjusted):
                self.adjusted_on[event.underlying].add(event.date)
        self._spans: dict[str, list[spans.Span]] = defaultdict(list)
        self._settled: dict[tuple[str, str, date], FinalTerms] = {}
        for id, history in spans.histories(outcome.envelopes).items():
            for span in spans.spans(history):
                self._spans[span.series.underlying].append(span)
            if not isinstance(history[-1][0], Gone):
                self._settled[span.series.symbol, span.series.month, span.due] = outcome.final_terms(id)

    def on(self, day: date) -> dict[str, Slots]:
        """Return the spans of the contracts that are live on the day, by underlying and then by symbol and month."""
        return {
            code: {(s.series.symbol, s.series.month): s for s in found if s.valid_from <= day <= s.valid_to}
            for code, found in self._spans.items()
        }

    def value_verdict(self, about: tuple[Record, ...], day: date) -> Verdict | None:
        """Return a difference if the final settlement value that we derive is not TAIFEX's to the dollar."""
        for record in about:
            fact = record.fact
            if not (isinstance(fact, FinalSettlement) and fact.value):
                continue
            terms = self._settled.get((fact.symbol, fact.month, day))
            if terms is None or (ours := value_at(terms, fact.price)) == fact.value:
                continue
            detail = _both_figures(Message("final value"), ours, fact.value)
            if ours is not None and terms.deliverable.estimated:
                return "differs", detail, Message("the shares are estimated from prices; the notice would give them")
            if ours is not None:
                return "differs", detail, _wrong_event(fact.underlying)
            if record.id not in {final.id for final in terms.published}:
                return "differs", detail, _NO_EARLIER_SOURCE
        return None


def compare(store: Outcome, with_file: Outcome, file: Sequence[Record], days: Sequence[date]) -> Comparison:
    """Compare one family's contracts without and with the file's records, on each day that the records take effect.

    `days` holds the effective day of each record in `file`, in the same order.
    """
    by_day: dict[date, list[Record]] = defaultdict(list)
    for record, day in zip(file, days, strict=True):
        by_day[day].append(record)
    before, after = _Timelines(store), _Timelines(with_file)
    differences, matched = list(_new_problems(store, with_file, file)), 0
    unknown: set[str] = set()
    live: set[str] = set()
    mentioned: set[str] = set()
    for day, records in sorted(by_day.items()):
        ours, theirs = before.on(day), after.on(day)
        unknown.update(_unknown_names(records, ours, theirs, with_file))
        for code in sorted(ours.keys() | theirs.keys()):
            held, given = ours.get(code, {}), theirs.get(code, {})
            live.update(Symbol(symbol).product for symbol, _ in held)
            found: dict[tuple[DifferenceKind, str, Message, Message, tuple[Record, ...]], list[str]] = defaultdict(list)
            for symbol, month in sorted(held.keys() | given.keys()):
                if about := tuple(record for record in records if _is_about(record.fact, code, symbol, month)):
                    mentioned.add(Symbol(symbol).product)
                    old, new = held.get((symbol, month)), given.get((symbol, month))
                    if verdict := before.value_verdict(about, day) or _verdict(old, new, day, about, held, before):
                        found[verdict[0], symbol, verdict[1], verdict[2], about].append(month)
                    else:
                        matched += 1
            differences += [
                Difference(kind, day, code, symbol, tuple(months), detail, cause, _closest_source(about, symbol))
                for (kind, symbol, detail, cause, about), months in found.items()
            ]
    return Comparison(differences, matched, unknown, live - mentioned)


def _both_figures(term: Message, ours: Figure, theirs: Figure) -> Message:
    return Message("{term}: {ours} in the store, {theirs} by the file", term=term, ours=ours, theirs=theirs)


def _wrong_event(underlying: str) -> Message:
    return Message("an event of {underlying} is missing or wrong", underlying=underlying)


def _closest_source(records: tuple[Record, ...], symbol: str) -> str | None:
    """Return the file and line to cite for a difference: those of the records that name the symbol, or the first."""
    own = tuple(record for record in records if getattr(record.fact, "symbol", None) == symbol)
    return source_names(own or records[:1])


def _is_about(fact: Fact, code: str, symbol: str, month: str) -> bool:
    """Return whether a fact says anything about one contract, even if only by leaving the contract out."""
    match fact:
        case WholeList():
            return symbol == Symbol.standard(Symbol(symbol).prefix, fact.kind)
        case InList():
            return fact.symbol == symbol
        case MonthsSeen(event="traded") | Observed() | FinalSettlement():
            return fact.symbol == symbol and month in fact.months
        case MonthsSeen():
            return fact.symbol.product == Symbol(symbol).product
        case HaltFlag():
            return fact.symbol.prefix == Symbol(symbol).prefix
        case Announcement():
            return fact.symbol == Symbol(symbol).product if fact.symbol else fact.kind == Symbol(symbol).kind
        case AdjustedTerms():
            return fact.symbol.product == Symbol(symbol).product and Symbol(symbol).is_adjusted
        case ChineseNotice():
            return any(Symbol(symbol).product == r.from_symbol.product or symbol == r.to_symbol for r in fact.renames)
        case UnderlyingFact():
            return code in (fact.underlying, getattr(fact, "into", None))
    return False


def _unknown_names(
    records: list[Record], ours: dict[str, Slots], theirs: dict[str, Slots], outcome: Outcome
) -> Iterator[str]:
    """Yield the prefixes and company codes in the records that match no known product, even with the file."""
    for record in records:
        fact = record.fact
        if isinstance(fact, MonthsSeen) and not outcome.owner_of(fact.symbol, fact.date):
            yield fact.symbol.prefix
        elif isinstance(fact, Announcement):
            if not (outcome.owner_of(fact.symbol, fact.date) if fact.symbol else ours or theirs):
                yield fact.symbol.prefix if fact.symbol else fact.company or ""
        elif isinstance(fact, ChineseNotice):
            yield from (r.from_symbol.prefix for r in fact.renames if not outcome.owner_of(r.from_symbol, fact.date))
        elif isinstance(fact, UnderlyingFact) and not (ours.get(fact.underlying) or theirs.get(fact.underlying)):
            yield getattr(fact, "prefix", None) or fact.underlying


def _new_problems(store: Outcome, with_file: Outcome, file: Sequence[Record]) -> Iterator[Difference[Message]]:
    """Yield a difference for each new disagreement between sources that involves the file.

    A file that loses to a source of higher precedence changes no contract, but it still differs from the store.
    """
    known, ids = {problem.message for problem in store.problems}, {record.id for record in file}
    for p in dict.fromkeys(with_file.problems):
        if p.message.kind == "sources_disagree" and p.message not in known and ids & set(p.event_ids):
            cause = Message("one of the sources is wrong, or has been revised")
            yield Difference("differs", p.day, p.underlying, None, (), p.message, cause, p.source)


def _terms(span: spans.Span, day: date) -> dict[Message, Figure]:
    """Return the terms that are compared for a contract on the day, keyed by the name that users see for each."""
    series, held = span.series, span.series.deliverable
    return {
        TERM_NAMES["shares"]: held.shares,
        TERM_NAMES["cash"]: held.cash,
        TERM_NAMES["also"]: also_message(held.also),
        _RIGHTS: rights_message(span.series.rights),
        Message("equity adjustment"): span.equity_adjustment if span.valid_from == day else ZERO,
        _STATUS: series.status,
        _NEW_LISTINGS: Message("open" if series.new_listings else "suspended"),
        Message("last trading day"): series.last_trading_day,
    }


def _is_unknown(span: spans.Span, term: Message, figure: Figure) -> bool:
    if term == _RIGHTS and span.series.rights:
        return any(None in (right.quantity, right.subscription_price, right.price_date) for right in span.series.rights)
    return figure in (None, "unknown")


def _verdict(
    old: spans.Span | None, new: spans.Span | None, day: date, about: tuple[Record, ...], held: Slots, store: _Timelines
) -> Verdict | None:
    """Return how one contract differs between the store (`old`) and the store with the file (`new`), if it does.

    `about` holds the file's records about the contract, and `held` the store's contracts on the same underlying.
    """
    either = new or old
    assert either
    symbol, code = either.series.symbol, either.series.underlying
    has_action = any(isinstance(record.fact, CorporateAction | ChineseNotice) for record in about)
    unrecorded = _unrecorded_adjustment(store, code, day) if has_action else None
    if old and new and new.series.shares is None and new.series.status == "unknown" != old.series.status:
        # A later day of the file reveals an unrecorded action, so the difference is reported on that day.
        return None
    if old and new:
        ours, theirs = _terms(old, day), _terms(new, day)
        changed = [term for term in ours if ours[term] != theirs[term]]
        if new.provenance.is_inferred:
            # The months that the file lacks are differences already, and the suspension only follows from them.
            changed = [term for term in changed if term != _NEW_LISTINGS]
        detail = together(_both_figures(term, ours[term], theirs[term]) for term in changed)
        if detail is None:
            return None
        if changed == [_STATUS] and new.series.status == "unknown":
            return (
                "only_in_store",
                Message("not in the list"),
                Message("{symbol} may have been delisted, or {underlying} merged away", symbol=symbol, underlying=code),
            )
        was_unknown = all(_is_unknown(old, term, ours[term]) for term in changed)
        return "differs", detail, unrecorded or (_NO_EARLIER_SOURCE if was_unknown else _wrong_event(code))
    if old:
        cause = Message(
            "{symbol} is left out: it had no open interest left (rule 14)"
            if Symbol(symbol).is_adjusted
            else "{symbol} is left out: listings may be suspended",
            symbol=symbol,
        )
        return "only_in_store", Message("live in the store, and not by the file"), unrecorded or cause
    if unrecorded:
        cause = unrecorded
    elif not any(Symbol(other).product == Symbol(symbol).product for other, _ in held):
        cause = Message(
            "the store has no {product} that day: it is new, or its history starts later",
            product=Symbol(symbol).product,
        )
    elif Symbol(symbol).is_adjusted:
        cause = Message(
            "{symbol} trades, but no adjustment of {underlying} is recorded that leads to it",
            symbol=symbol,
            underlying=code,
        )
    else:
        cause = Message("the rules do not list it; a resumption or a market day may be missing")
    return "only_in_file", Message("live by the file, and not in the store"), cause


def _unrecorded_adjustment(store: _Timelines, code: str, day: date) -> Message | None:
    """Return a message if the store has no adjustment of the underlying on the day. It names any within 14 days."""
    days = store.adjusted_on[code]
    if day in days:
        return None
    if near := [other for other in sorted(days) if abs((other - day).days) <= 14]:
        return Message(
            "no adjustment of {underlying} on {day} is recorded; is it the one on {other}?",
            underlying=code,
            day=day,
            other=near[0],
        )
    return Message("no adjustment of {underlying} on {day} is recorded", underlying=code, day=day)


def live_products(outcome: Outcome, start: date, end: date) -> set[str]:
    """Return the products with a series that is listed by `end` and settles on or after `start`.

    A series that is gone, and so never settles, does not count.
    """
    found: set[str] = set()
    for history in spans.histories(outcome.envelopes).values():
        life = spans.spans(history)
        if life[0].valid_from <= end and life[-1].due >= start and not isinstance(history[-1][0], Gone):
            found.add(Symbol(life[-1].series.symbol).product)
    return found

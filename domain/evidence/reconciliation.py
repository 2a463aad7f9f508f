"""What a file would change: the fold without its events, beside the fold with them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain import events as ev
from contract_lifecycle.domain import spans
from contract_lifecycle.domain.amounts import ZERO, grouped
from contract_lifecycle.domain.answers import Difference, DifferenceKind
from contract_lifecycle.domain.market import Market, sources
from contract_lifecycle.domain.messages import spell_rights
from contract_lifecycle.domain.records import Record
from contract_lifecycle.domain.symbols import product_of, rank_of

Slots = dict[tuple[str, str], spans.Span]


class Findings(NamedTuple):
    differences: list[Difference]
    matched: int
    unknown: set[str]
    unmentioned: set[str]


class _Timelines:
    def __init__(self, market: Market) -> None:
        self.adjusted_on: dict[str, set[date]] = defaultdict(set)
        for row, *_ in spans.adjustments(market):
            self.adjusted_on[row.underlying].add(row.date)
        self._spans: dict[str, list[tuple[str, spans.Span]]] = defaultdict(list)
        for series in market.series:
            for span in spans.spans(market, series):
                self._spans[span.step.product.underlying].append((series.month, span))

    def on(self, day: date) -> dict[str, Slots]:
        return {
            code: {(span.step.symbol, month): span for month, span in found if span.valid_from <= day <= span.valid_to}
            for code, found in self._spans.items()
        }


def compare(store: Market, with_file: Market, file: Sequence[Record], days: Sequence[date]) -> Findings:
    """For one family. `days` has the effective day of each of the file's records."""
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
        unknown.update(_unplaced(records, ours, theirs, with_file))
        for code in sorted(ours.keys() | theirs.keys()):
            held, given = ours.get(code, {}), theirs.get(code, {})
            live.update(product_of(symbol) for symbol, _ in held)
            found: dict[tuple[DifferenceKind, str, str, str, tuple[Record, ...]], list[str]] = defaultdict(list)
            for symbol, month in sorted(held.keys() | given.keys()):
                if about := tuple(record for record in records if _speaks_of(record.event, code, symbol, month)):
                    mentioned.add(product_of(symbol))
                    old, new = held.get((symbol, month)), given.get((symbol, month))
                    if verdict := _verdict(old, new, day, about, held, before):
                        found[verdict[0], symbol, verdict[1], verdict[2], about].append(month)
                    else:
                        matched += 1
            differences += [
                Difference(kind, day, code, symbol, tuple(months), detail, cause, _closest(about, symbol))
                for (kind, symbol, detail, cause, about), months in found.items()
            ]
    return Findings(differences, matched, unknown, live - mentioned)


def _closest(records: tuple[Record, ...], symbol: str) -> str | None:
    own = tuple(record for record in records if getattr(record.event, "symbol", None) == symbol)
    return sources(own or records[:1])


def _speaks_of(event: ev.Event, code: str, symbol: str, month: str) -> bool:
    match event:
        case ev.WholeList():
            return symbol[2] == ("F" if event.kind == "future" else "O")
        case ev.InList():
            return event.symbol == symbol
        case ev.MonthsSeen(event="traded") | ev.Observed():
            return event.symbol == symbol and month in event.months
        case ev.MonthsSeen():
            return product_of(event.symbol) == product_of(symbol)
        case ev.AdjustedTerms():
            return product_of(event.symbol) == product_of(symbol) and rank_of(symbol) > 0
        case ev.UnderlyingEvent():
            return code in (event.underlying, getattr(event, "into", None))
    return False


def _unplaced(records: list[Record], ours: dict[str, Slots], theirs: dict[str, Slots], market: Market) -> Iterator[str]:
    for record in records:
        event = record.event
        if isinstance(event, ev.MonthsSeen) and not market.registry.owner(event.symbol, event.date):
            yield event.symbol[:2]
        elif isinstance(event, ev.UnderlyingEvent) and not (ours.get(event.underlying) or theirs.get(event.underlying)):
            yield getattr(event, "prefix", None) or event.underlying


def _new_problems(store: Market, with_file: Market, file: Sequence[Record]) -> Iterator[Difference]:
    """A source that loses a disagreement changes no contract, and still differs."""
    known, ids = {problem.message for problem in store.problems}, {record.id for record in file}
    for p in dict.fromkeys(with_file.problems):
        if p.message.startswith("sources disagree") and p.message not in known and ids & set(p.event_ids):
            cause = "one of the sources is wrong, or has been revised"
            yield Difference("differs", p.date, p.underlying, None, (), p.message, cause, p.source)


def _terms(span: spans.Span, day: date) -> dict[str, str]:
    held = span.step.deliverable
    return {
        "shares": grouped(held.shares),
        "cash": grouped(held.cash),
        "rights": spell_rights(span.rights),
        "equity adjustment": grouped(span.equity_adjustment if span.valid_from == day else ZERO),
        "status": span.status,
        "new listings": "open" if span.new_listings else "suspended",
        "last trading day": str(span.last_trading_day or "unknown"),
    }


def _verdict(
    old: spans.Span | None, new: spans.Span | None, day: date, about: tuple[Record, ...], held: Slots, store: _Timelines
) -> tuple[DifferenceKind, str, str] | None:
    either = new or old
    assert either
    symbol, code = either.step.symbol, either.step.product.underlying
    acts = any(isinstance(record.event, ev.CorporateAction) for record in about)
    unrecorded = _unrecorded(store, code, day) if acts else None
    if old and new:
        ours, theirs = _terms(old, day), _terms(new, day)
        changed = [term for term in ours if ours[term] != theirs[term]]
        if not changed:
            return None
        if changed == ["status"] and new.status == "unknown":
            return "only_in_store", "not in the list", f"{symbol} may have been delisted, or {code} merged away"
        lacks = all("unknown" in ours[term] for term in changed)
        cause = "no earlier source gave this" if lacks else f"an event of {code} is missing or wrong"
        detail = "; ".join(f"{term}: {ours[term]} in the store, {theirs[term]} by the file" for term in changed)
        return "differs", detail, unrecorded or cause
    if old:
        gone = "it had no open interest left (rule 14)" if rank_of(symbol) else "listings may be suspended"
        return "only_in_store", "live in the store, and not by the file", unrecorded or f"{symbol} is left out: {gone}"
    if unrecorded:
        cause = unrecorded
    elif not any(product_of(other) == product_of(symbol) for other, _ in held):
        cause = f"the store has no {product_of(symbol)} that day: it is new, or its history starts later"
    elif rank_of(symbol):
        cause = f"{symbol} trades, but no adjustment of {code} is recorded that leads to it"
    else:
        cause = "the rules do not list it; a resumption or a market day may be missing"
    return "only_in_file", "live by the file, and not in the store", cause


def _unrecorded(store: _Timelines, code: str, day: date) -> str | None:
    days = store.adjusted_on[code]
    if day in days:
        return None
    near = [other for other in sorted(days) if abs((other - day).days) <= 14]
    return f"no adjustment of {code} on {day} is recorded" + (f"; is it the one on {near[0]}?" if near else "")

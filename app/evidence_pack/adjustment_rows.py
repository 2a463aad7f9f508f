"""A pack's adjustments: a row for each symbol that an action adjusted, with its terms before, its inputs and results.

The months of a symbol that were adjusted alike share a row. A series that is adjusted in the period brings its earlier
adjustments with it, so that its terms can be followed from its listing.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import chain
from typing import NamedTuple

from contract_lifecycle.domain.lifecycle import AdjustedEntry, SeriesEntry
from contract_lifecycle.domain.model.amounts import ZERO
from contract_lifecycle.domain.model.deliverable import UNKNOWN_TERMS, DeliverableTerms
from contract_lifecycle.domain.outcome.causes import Action, Cause
from contract_lifecycle.domain.outcome.provenance import Provenance
from contract_lifecycle.domain.outcome.spans import History
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.evidence_pack import check
from contract_lifecycle.evidence_pack.check import Json
from contract_lifecycle.language.catalogue import translated
from contract_lifecycle.language.messages import Message
from contract_lifecycle.language.numerals import plain

_BY_MERGER = Message("came by merger, with terms that rest on another company's facts")


class Scope(NamedTuple):
    """What a pack covers of one family, and the facts from which a contract's terms can be cited."""

    underlying: str | None  # None for the whole market
    start: date
    end: date
    may_show: Callable[[Record], bool]
    stored: dict[str, Record]  # the family's facts in force as they were recorded, by id
    list_rows: Callable[[str], Iterable[Record]]  # gives the rows of the lists of underlyings for a symbol's prefix


class _Step(NamedTuple):
    """One adjustment of one series."""

    order: int
    entry: AdjustedEntry
    provenance: Provenance
    before: DeliverableTerms
    last: DeliverableTerms | None  # the terms that the series' previous adjustment gave it
    since: tuple[Record, ...]  # the facts that listed the series, or that spoke of it since that adjustment


@dataclass
class _Row:
    series: list[SeriesEntry] = field(default_factory=list)
    cited_for_before: dict[str, Record] = field(default_factory=dict)


def of_family(histories: Iterable[History], scope: Scope, cite: Callable[[Record], None]) -> list[Json]:
    """Return the rows in the order in which they apply. `cite` is given each fact that the contracts rest on."""
    rows: dict[tuple[int, tuple[tuple[str, str | None], ...]], _Row] = {}
    for history in (history for history in histories if history[-1][0].date >= scope.start):
        history = [step for step in history if step[0].date <= scope.end]
        own = [step for step in history if scope.underlying in (None, step[0].underlying, step[1].underlying)]
        for _, _, (provenance, *_) in own:
            for record in filter(scope.may_show, provenance.cause.records if provenance.cause else ()):
                cite(record)
        steps = [s for s in _steps(history) if scope.underlying in (None, _action(s).underlying, s.entry.underlying)]
        for step in steps if steps and steps[-1].provenance.day >= scope.start else ():
            row = rows.setdefault((step.order, tuple(_cells(step, scope).items())), _Row())
            row.series.append(step.entry)
            if scope.underlying in (None, _action(step).underlying):
                row.cited_for_before |= {record.id: record for record in _stating_before(step, scope, row)}
    found = []
    for (order, cells), row in rows.items():
        for record in row.cited_for_before.values():
            cite(record)
        series = sorted(row.series, key=lambda entry: entry.month)
        whole: Json = dict(cells) | {
            "months": " ".join(entry.month for entry in series),
            "before_ids": " ".join(row.cited_for_before),
            "series": " ".join(entry.series_id for entry in series),
        }
        found.append(
            ((whole["date"], order, whole["underlying"], series[0].kind, whole["to_symbol"], whole["months"]), whole)
        )
    return [whole for _, whole in sorted(found, key=lambda pair: pair[0])]


def _cause(provenance: Provenance) -> Cause:
    assert provenance.cause
    return provenance.cause


def _action(step: _Step) -> Action:
    action = _cause(step.provenance).action
    assert action
    return action


def _steps(history: History) -> Iterator[_Step]:
    terms, last, since = UNKNOWN_TERMS, None, list[Record]()
    for event, entry, provenances in history:
        for provenance in provenances:
            if provenance.adjustment and isinstance(entry, AdjustedEntry):
                step = _Step(event.order, entry, provenance, terms, last, tuple(since))
                if provenance.terms is UNKNOWN_TERMS:  # A missing action may have come earlier on the same day.
                    step = step._replace(before=UNKNOWN_TERMS)
                yield step
                last, since = provenance.terms, []
            elif provenance.cause:
                since += provenance.cause.records
            terms = provenance.terms


def _cells(step: _Step, scope: Scope) -> dict[str, str | None]:
    """Return a row's cells in their order. Those that list its series are left empty."""
    action, after, detail = _action(step), step.provenance.terms, step.provenance.adjustment
    equity, what = step.entry.equity_adjustment, _cause(step.provenance).what
    assert detail
    cited = {record.id: record for record in action.records if scope.may_show(record)}
    is_withheld = scope.underlying not in (None, action.underlying) and not all(r.id in cited for r in action.records)
    inputs = (
        action.cash,
        action.ratio,
        action.rights if action.issue else ZERO,
        action.issue.subscription_price if action.issue else ZERO,
        action.also.shares if action.also else ZERO,
    )
    results = (after.shares, after.cash, equity, _new_rights(after, action), _new_second_security(after, action))
    return {
        "date": action.day.isoformat(),
        "underlying": action.underlying,
        "from_symbol": step.entry.from_symbol,
        "to_symbol": step.entry.symbol,
        "months": "",
        "shares_before": plain(step.before.shares),
        "cash_before": plain(step.before.cash),
        **{name: None if is_withheld else plain(value) for name, value in zip(check.INPUTS, inputs, strict=True)},
        **{name: plain(value) for name, value in zip(check.RESULTS, results, strict=True)},
        "basis": detail.basis,
        "also": action.also.security if action.also else "",
        "what": translated(_BY_MERGER if is_withheld else what),
        "event_ids": " ".join(cited),
        "called_off": " ".join(part for record in cited.values() for part in _called_off(record, scope)),
        "before_ids": "",
        "series": "",
    }


def _new_rights(after: DeliverableTerms, action: Action) -> Decimal | None:
    if action.issue and after.rights is None:
        return None
    new = [held for held in after.rights or () if (held.underlying, held.ex_date) == (action.underlying, action.day)]
    return new[-1].quantity if new and action.issue else ZERO


def _new_second_security(after: DeliverableTerms, action: Action) -> Decimal | None:
    return ZERO if not action.also else after.also[-1].shares if after.also else None


def _called_off(applied: Record, scope: Scope) -> Iterator[str]:
    """Yield `id:cash` or `id:stock` if a dividend was applied without that part, since a later table lacks it."""

    def has(record: Record, part: str) -> bool:
        terms = record.fact.terms()
        return part in terms or part in terms.get("pending", ()) or f"rounded_{part}" in terms

    if applied.fact.event == "dividend":
        recorded = scope.stored[applied.id]
        yield from (f"{applied.id}:{part}" for part in ("cash", "stock") if has(recorded, part) > has(applied, part))


def _stating_before(step: _Step, scope: Scope, row: _Row) -> Iterator[Record]:
    """Yield a fact for each term that the series had before a step, and that its previous step does not give."""
    symbol = step.entry.from_symbol
    for term in ("shares", "cash"):
        value = getattr(step.before, term)
        if value is not None and value != (getattr(step.last, term) if step.last else ZERO):
            since = (scope.stored.get(record.id, record) for record in reversed(step.since))
            for record in chain(row.cited_for_before.values(), since, scope.stored.values(), scope.list_rows(symbol)):
                if scope.may_show(record) and (term, value) in check.terms_stated(record.fact.terms(), symbol):
                    yield record
                    break

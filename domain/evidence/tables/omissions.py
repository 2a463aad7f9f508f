"""Recorded actions that a whole table omits: which are left out of the engine's pass, and what is reported of each."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

from contract_lifecycle.domain.evidence.coverage import exchange_history, exchanges_on
from contract_lifecycle.domain.evidence.tables import parts, verdicts
from contract_lifecycle.domain.evidence.tables.parts import Alternatives
from contract_lifecycle.domain.evidence.tables.verdicts import Verdict
from contract_lifecycle.domain.facts.base import Fact
from contract_lifecycle.domain.facts.notices import ChineseNotice
from contract_lifecycle.domain.model.calendar import DAY, LONGEST_LIFE, Calendar
from contract_lifecycle.domain.model.rule_citations import assumed
from contract_lifecycle.domain.model.underlyings import ExchangeHistory
from contract_lifecycle.domain.outcome.problems import Finding, ProblemKind, UnrecordedAction
from contract_lifecycle.domain.records.family_facts import FamilyFacts
from contract_lifecycle.domain.records.record import Record, Records, source_names
from contract_lifecycle.domain.state.engine_state import Diagnostics, EngineState
from contract_lifecycle.domain.state.registry import Registry
from contract_lifecycle.language.messages import AND_OF_WORDS, Figure, Message, joined

CALLED_OFF = assumed(
    None,
    Message(
        "if a later full table lacks an announced corporate action, the action did not take place on that day. The "
        "action is still applied, and marked as disputed, in three cases: TAIFEX showed its result, it comes from a "
        "user's event file, or two tables differ and neither is known to be the newer."
    ),
)
_NAMES: dict[Alternatives, Message] = {
    frozenset(("cash",)): Message("cash dividend"),
    frozenset(("stock",)): Message("stock dividend"),
    frozenset(("rights",)): Message("rights issue"),
    frozenset(("reduction",)): Message("capital reduction"),
    frozenset(("split",)): Message("split"),
}
_LONGEST_WAIT = timedelta(days=90)  # A halt for a reduction or a split is taken to end within this time.
# The kinds of message for a source that shows adjusted terms which the recorded actions do not give.
_UNEXPLAINED_TERMS = ("unexplained", "terms_differ", "final_value_differs", "notice_differs")


class Omission(NamedTuple):
    """The parts of an underlying's action of one day on which the tables give the same verdict."""

    underlying: str
    day: date
    needs: tuple[Alternatives, ...]
    records: Records
    verdict: Verdict
    shown_by: Finding | None = None  # For the verdict `result_shown`: what was found without the action.

    @property
    def is_called_off(self) -> bool:
        return self.verdict.kind == "called_off"

    def with_result_shown(self, shown_by: Finding) -> "Omission":
        return self._replace(verdict=self.verdict._replace(kind="result_shown"), shown_by=shown_by)


def find(facts: FamilyFacts, registry: Registry, calendar: Calendar) -> list[Omission]:
    """Return each recorded action of an underlying with products that the whole tables do not simply confirm."""
    by_day: dict[tuple[str, date], Records] = defaultdict(tuple)
    for record in facts.records:
        fact = record.fact
        if fact.event in parts.EVENTS or parts.is_a_merger(fact):
            code = _underlying_of(fact, registry)
            if code and registry.has_products(code):
                by_day[code, calendar.on_or_after(fact.date)] += (record,)
    if not by_day or not facts.tables().all:
        return []
    histories = {code: _exchange_history(code, facts, registry) for code in {code for code, _ in by_day}}
    return [
        omission
        for (code, day), records in sorted(by_day.items(), key=lambda found: found[0])
        for omission in _omissions_of_a_day(facts, calendar, code, day, histories[code], records)
    ]


def _underlying_of(fact: Fact, registry: Registry) -> str | None:
    if isinstance(fact, ChineseNotice):
        return registry.owner(fact.renames[0].from_symbol, fact.date)
    return getattr(fact, "underlying", None)


def _exchange_history(code: str, facts: FamilyFacts, registry: Registry) -> ExchangeHistory:
    """Return where the stock traded. One that has left TPEx can only have actions if it went to TWSE."""
    moves = [
        (fact.date + DAY, "TWSE")
        for fact in (record.fact for record in facts.records)
        if fact.event == "stock_delisted" and fact.publisher == "TPEx" and _underlying_of(fact, registry) == code
    ]
    return exchange_history([*registry.exchanges(code), *moves])


def _omissions_of_a_day(
    facts: FamilyFacts, calendar: Calendar, code: str, day: date, history: ExchangeHistory, records: Records
) -> Iterator[Omission]:
    if any(parts.is_a_merger(record.fact) for record in records):
        return
    stating: dict[Alternatives, Records] = defaultdict(tuple)
    for record in sorted(records, key=lambda record: record.id):
        for need in parts.needs_of(record.fact):
            stating[need] += (record,)
    found: dict[Verdict, list[Alternatives]] = defaultdict(list)
    is_resized = False
    for need in sorted(stating, key=lambda need: (not need.isdisjoint(parts.EX_RIGHTS), sorted(need))):
        # The tables of ex-rights days leave out a dividend or a rights issue that comes with a reduction or a split.
        if is_resized and not need.isdisjoint(parts.EX_RIGHTS):
            break
        sought = verdicts.sought_for(code, [record.fact.date for record in records], need, calendar)
        if verdict := verdicts.verdict_on(facts.tables(), sought, exchanges_on(history, day), stating[need]):
            found[verdict].append(need)
        is_resized |= need.isdisjoint(parts.EX_RIGHTS) and not (verdict and verdict.kind == "called_off")
    for verdict, needs in found.items():
        cited = tuple({record.id: record for need in needs for record in stating[need]}.values())
        yield Omission(code, day, tuple(needs), cited, verdict)


def in_effect(facts: FamilyFacts, omissions: Iterable[Omission]) -> FamilyFacts:
    """Return the facts without the actions that were called off, and without the halts that came with them."""
    called_off: dict[str, list[Alternatives]] = defaultdict(list)
    for omission in omissions:
        for record in omission.records if omission.is_called_off else ():
            called_off[record.id] += omission.needs
    if not called_off:
        return facts
    kept, rows_left_out = [], set()
    for record in facts.records:
        if fact := parts.without(record.fact, called_off[record.id]) if record.id in called_off else record.fact:
            kept.append(record if fact is record.fact else replace(record, fact=fact))
        else:
            rows_left_out.add((record.source, record.source_sha256))
    return facts._replace(
        records=[
            r
            for r in kept
            if (r.source, r.source_sha256) not in rows_left_out or not _is_a_halt_with_no_resizing(r, kept)
        ]
    )


def _is_a_halt_with_no_resizing(record: Record, others: Sequence[Record]) -> bool:
    """Return whether the record is a halt that no reduction or split follows, as one would if it had only moved."""
    halt = record.fact
    return halt.event == "halt" and not any(
        other.stream == record.stream
        and other.fact.event in ("capital_reduction", "split")
        and halt.date <= other.fact.date <= halt.date + _LONGEST_WAIT
        for other in others
    )


def unexplained_without(omission: Omission, diagnostics: Diagnostics) -> list[Finding]:
    """Return the findings of a pass in which a source shows a result that the omitted action might explain."""
    code, day = omission.underlying, omission.day
    renames = {a.message for a in diagnostics.unrecorded_actions if a.what == "adjustment" and a.start <= day <= a.end}
    return [
        found
        for found in diagnostics.problems
        if found.underlying == code
        and day <= found.day <= day + LONGEST_LIFE
        and (found.message in renames or found.message.kind in _UNEXPLAINED_TERMS)
    ]


def report(state: EngineState, omission: Omission) -> None:
    """Report an omitted action. Call this at the end of the engine's pass."""
    code, day, verdict = omission.underlying, omission.day, omission.verdict
    if not (omission.is_called_off or _had_a_contract(state, code, day)):
        return
    message, tables = _message(omission), [table for table in (verdict.lacking, verdict.having) if table]
    ids = [*(record.id for record in omission.records), *(table.id for table in tables)]
    ids += omission.shown_by.event_ids if omission.shown_by else ()
    kind: ProblemKind = (
        "called_off" if omission.is_called_off else "unknown" if verdict.kind == "unconfirmed" else "disagreement"
    )
    state.diagnostics.problems.append(Finding(kind, day, code, message, tuple(ids), source_names(omission.records)))
    if verdict.kind in ("unconfirmed", "results_differ"):
        state.diagnostics.unrecorded_actions.append(
            UnrecordedAction(code, day, day, "ex_date", message, ends_series=False)
        )


def _had_a_contract(state: EngineState, underlying: str, day: date) -> bool:
    return any(
        series.changes[0].day <= day <= series.last_live_day
        and any(change.product.underlying == underlying for change in series.changes)
        for series in state.contracts.series
    )


def _message(omission: Omission) -> Message:
    kind, lacking, having = omission.verdict
    names = [_NAMES[need] for need in omission.needs if need in _NAMES] or [Message("adjustment by notice")]
    action = Message(
        "{underlying}'s {what} of {day}",
        underlying=omission.underlying,
        what=joined(AND_OF_WORDS, names),
        day=omission.day,
    )
    figures: dict[str, Figure] = {"action": action, "lacking": lacking.source}
    match kind:
        case "called_off":
            return Message.of_kind("called_off", "{action} is not applied, since {lacking} lacks it", **figures)
        case "unconfirmed":
            return Message.of_kind(
                "unconfirmed",
                "{action} was announced, and {lacking} does not show whether it took place; run `backfill`, or import "
                "a table of results that reaches past that day",
                **figures,
            )
        case "own_row":
            return Message.of_kind(
                "own_row_omitted",
                "{action} is applied as a user's own row, but {lacking} lacks it; correct or retract the row, or "
                "accept this",
                **figures,
            )
        case "results_differ":
            return Message.of_kind(
                "results_differ",
                "{action} is in {having} and not in {lacking}, and nothing says which table is newer; it is applied "
                "until you retract the older table's `complete` event",
                having=having.source if having else None,
                **figures,
            )
    shown_by = omission.shown_by or having
    return Message.of_kind(
        "tables_differ",
        "{lacking} lacks {action}, but {having} shows it, so it is applied; run `backfill`, retract it, or accept this",
        having=shown_by.source if shown_by else None,
        **figures,
    )

"""Turns TAIFEX's announcements into the halts and suspensions that they state, and notes what they leave open."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta

from contract_lifecycle.domain.evidence import unrecorded_actions
from contract_lifecycle.domain.facts.announcements import AnnouncedHalt, Announcement, HaltMayBegin
from contract_lifecycle.domain.facts.base import Fact
from contract_lifecycle.domain.facts.by_name import make_fact
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.identifiers.symbols import STANDARD_SIZE_OF_MINI, Symbol
from contract_lifecycle.domain.outcome.causes import Cause
from contract_lifecycle.domain.outcome.problems import finding, prefix_not_in_a_list
from contract_lifecycle.domain.records.record import Record, Records
from contract_lifecycle.domain.rules.tradability import DAYS_IN_THE_NOTICE
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import Message

# How much later than announced an adjustment may take place, and still count as the same one.
_LONGEST_DELAY = timedelta(days=60)


def stated_by(state: EngineState, record: Record, fact: Announcement) -> Iterator[Record]:
    """Yield the facts that an announcement states of an underlying. Each record keeps the announcement's own id."""
    code, symbols = _subject(state, fact)
    if not (code and symbols):
        _report_unknown_product(state, record, fact)
        return
    terms = {"date": fact.date, "announced": fact.announced, "underlying": code, "publisher": fact.publisher}
    stated: list[Fact] = []
    match fact.change:
        case "news_halt" | "resume":
            stated = [make_fact(fact.change, terms)]
        case "halt":
            stated = [AnnouncedHalt.model_validate(terms | {"event": "halt"})]
        case "suspend_listings":
            stated = [make_fact(fact.change, terms | {"symbol": symbol}) for symbol in symbols]
        case "halt_and_adjustment":
            stated = [fact.model_copy(update={"underlying": code})]
            if (start := _first_possible_day(state, code, fact)) < fact.date:
                own = fact.terms() | {"event": fact.event} | {"date": start, "until": fact.date, "underlying": code}
                stated.append(HaltMayBegin.model_validate(own))
    yield from (replace(record, fact=one) for one in stated)


def _subject(state: EngineState, fact: Announcement) -> tuple[str | None, list[Symbol]]:
    """Return the underlying and the products that an announcement is about, as far as the sources identify them."""
    registry = state.registry
    if fact.symbol:
        return fact.underlying or registry.owner(fact.symbol, fact.date), [fact.symbol]
    codes = [fact.underlying] if fact.underlying else registry.named(fact.company or "")
    if len(codes) != 1:
        return None, []
    of_its_kind = [
        Symbol(symbol) for symbol in registry.products().get(codes[0], ()) if Symbol(symbol).kind == fact.kind
    ]
    sizes = {symbol: registry.size(symbol, codes[0], fact.date) for symbol in sorted(of_its_kind)}
    if not any(sizes.values()):
        # With no sizes, a mini can be told from a standard contract only where there is nothing to tell it from.
        return codes[0], list(sizes) if len(sizes) == 1 and not fact.mini else []
    return codes[0], [symbol for symbol, size in sizes.items() if size and (size in STANDARD_SIZE_OF_MINI) == fact.mini]


def _report_unknown_product(state: EngineState, record: Record, fact: Announcement) -> None:
    if fact.symbol:
        why = prefix_not_in_a_list(fact.symbol.prefix)
        state.report_inert(record, why, "waiting", fact.date)
        return
    message = Message.of_kind(
        "unread_announcement",
        "TAIFEX announced a change to {product}, and no loaded list has just one such product; import a list of "
        "underlyings with names and sizes, or read {link} and add its event row",
        product=fact.product_name,
        link=_link(fact),
    )
    day = fact.announced or fact.date
    state.diagnostics.problems.append(finding("unknown", day, fact.underlying, message, (record,)))


def _link(fact: Announcement) -> str | Message:
    return fact.link or Message("the announcement")


def _first_possible_day(state: EngineState, code: str, fact: Announcement) -> date:
    """Return the first day on which the halt before an announced adjustment may begin."""
    announced, traded = fact.announced or fact.date, 0
    for symbol in state.registry.products().get(code, ()):
        traded |= state.lookahead.days.trading(Symbol(symbol)) & day_sets.between(announced, fact.date - DAY)
    return state.calendar.after(day_sets.last(traded) if traded else announced)


def _has_its_halt(state: EngineState, code: str, announced: date, until: date) -> bool:
    stops = state.lookahead.trading_stops_of(code)
    return any(record.fact.event == "halt" and announced <= day <= until for day, record in stops)


def note_possible_halt(state: EngineState, record: Record, fact: HaltMayBegin) -> None:
    """Make the underlying's status unknown until its announced adjustment, unless the halt's days are recorded."""
    assert fact.underlying
    if not _has_its_halt(state, fact.underlying, fact.announced or fact.date, fact.until):
        what = Message("a halt was announced before the adjustment of {day}, but not its first day", day=fact.until)
        state.halts.possible.setdefault(fact.underlying, Cause(what, (record,), (DAYS_IN_THE_NOTICE,)))


def note_adjustments(state: EngineState, records: Records) -> None:
    """On the day of an announced adjustment, report it if the log lacks it, or else report its unknown halt."""
    by_underlying: dict[str, Records] = defaultdict(tuple)
    for record in records:
        assert isinstance(record.fact, Announcement) and record.fact.underlying
        by_underlying[record.fact.underlying] += (record,)
    for code, own in by_underlying.items():
        fact, today = own[0].fact, state.day
        assert isinstance(fact, Announcement)
        state.halts.possible.pop(code, None)
        announced = fact.announced or today
        missed = Message.of_kind(
            "missed_rename",
            "TAIFEX announced a halt of {underlying} and an adjustment on {day}, whose terms are not recorded; "
            "import {link}, or add their event rows",
            underlying=code,
            day=today,
            link=_link(fact),
        )
        if not _has_its_adjustment(state, code, announced) and unrecorded_actions.note_missing_action(
            state, code, "adjustment", Cause(missed, own)
        ):
            continue
        eve = state.calendar.before(today)
        is_inferred = any(state.lookahead.days.is_absent(p.symbol, eve) for p in state.contracts.products_of(code))
        if not (is_inferred or _has_its_halt(state, code, announced, today)):
            message = Message.of_kind(
                "unread_announcement",
                "TAIFEX announced a halt of {underlying} before {day}, and no source gives its first day; import "
                "{link}, or add a `halt` row",
                underlying=code,
                day=today,
                link=_link(fact),
            )
            state.report("unknown", code, message, own)


def _has_its_adjustment(state: EngineState, code: str, announced: date) -> bool:
    return any(
        announced <= day <= state.day + _LONGEST_DELAY and code in actions and actions[code].may_halt
        for day, actions in state.stocks.actions_by_day.items()
    )

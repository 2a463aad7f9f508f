"""News halts that an exchange announced, and whose end no source gives."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date

from contract_lifecycle.domain.facts.halts import Halt
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import DAY, LONGEST_HALT
from contract_lifecycle.domain.model.identifiers.symbols import Symbol
from contract_lifecycle.domain.outcome.causes import Cause
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.domain.rules import halts
from contract_lifecycle.domain.rules.tradability import NO_KNOWN_END
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import Message

_Dated = tuple[date, Halt]


def find_unended(state: EngineState, agenda: Mapping[date, Sequence[Record]]) -> dict[date, set[str]]:
    """Return the underlyings whose news halt has no known end, by the trading day after that halt's first day."""
    by_underlying: dict[str, list[_Dated]] = defaultdict(list)
    for day in sorted(agenda):
        for fact in (record.fact for record in agenda[day]):
            if isinstance(fact, Halt) and fact.event != "halt":
                by_underlying[fact.underlying].append((day, fact))
    found: dict[date, set[str]] = defaultdict(set)
    for code, facts in by_underlying.items():
        known_until = date.min  # The end of the latest halt whose end is known, which covers any that begins within it.
        for at, (day, fact) in enumerate(facts):
            if fact.event == "news_halt" and (end := _end_of(state, day, fact, facts[at + 1 :])):
                known_until = max(known_until, end)
            is_last_of_its_day = not any(on == day and f.event == "news_halt" for on, f in facts[at + 1 : at + 2])
            if fact.event == "news_halt" and is_last_of_its_day and known_until < state.calendar.after(day):
                found[state.calendar.after(day)].add(code)
    return dict(found)


def _end_of(state: EngineState, day: date, halt: Halt, later: Sequence[_Dated]) -> date | None:
    """Return the day on which a news halt ends, or None if that is unknown. A user's unended halt gives `date.max`.

    A stock exchange's table has both ends of each halt. But titles may be missing, so a resumption that TAIFEX
    announces belongs to a halt only if it comes soon, with no other halt and no trading between.
    """
    resumed = next((on for on, fact in later if fact.event == "resume"), None)
    if halt.is_from_a_user:
        return resumed or date.max
    if halt.publisher != "TAIFEX":
        own = next(((on, fact) for on, fact in later if fact.publisher == halt.publisher), None)
        if own and own[1].event == "resume":
            return own[0]
    if not resumed or resumed > state.calendar.plus(day, LONGEST_HALT) or any(day < on < resumed for on, _ in later):
        return None
    state.lookahead.note_searched_until(resumed)
    between = day_sets.between(day + DAY, resumed - DAY)
    products = state.registry.products().get(halt.underlying, ())
    return None if any(state.lookahead.days.trading(Symbol(symbol)) & between for symbol in products) else resumed


def put_in_doubt(state: EngineState, underlyings: set[str]) -> None:
    """Replace the underlyings' news halts, which began on the last trading day, with a doubt. Call this at the open."""
    for code in sorted(underlyings):
        if ended := tuple(halt for halt in state.halts.of(code) if halt.fact.event == "news_halt"):
            halts.resume(state, code, ended, ended)
            what = Message("news halt from {since}, with no known end", since=ended[0].fact.date)
            state.halts.possible[code] = Cause(what, ended, (NO_KNOWN_END,))

"""Disagreements among TAIFEX's final prices, and among its position limits, for one underlying and day."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal

from contract_lifecycle.domain.facts.figures import FinalPrice, PositionLimit
from contract_lifecycle.domain.facts.sightings import FinalSettlement
from contract_lifecycle.domain.model.identifiers.symbols import Kind, Symbol
from contract_lifecycle.domain.outcome.problems import Finding, finding
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import COMMA, Message, joined
from contract_lifecycle.language.numerals import plain


def disagreements(state: EngineState, records: Sequence[Record]) -> Iterator[Finding]:
    """Yield the disagreements among a family's records. Call this at the end of the pass."""
    yield from _of_final_prices(state, records)
    yield from _of_limits(records)


def _of_final_prices(state: EngineState, records: Iterable[Record]) -> Iterator[Finding]:
    """Yield a problem for each day on which an underlying has several final prices, which rule 33 forbids."""
    by_day: dict[tuple[str, date], dict[Decimal, list[Record]]] = defaultdict(lambda: defaultdict(list))
    for record in records:
        if isinstance(fact := record.fact, FinalPrice | FinalSettlement):
            code = (
                fact.underlying if isinstance(fact, FinalSettlement) else state.registry.owner(fact.symbol, fact.date)
            )
            if code:
                by_day[code, fact.date][fact.price].append(record)
    for (code, day), by_price in by_day.items():
        if len(by_price) > 1:
            # The message quotes one row for each price, to stay short. The problem cites them all.
            quoted = {plain(price): min(by_price[price], key=lambda r: r.id) for price in sorted(by_price)}
            message = Message.of_kind(
                "sources_disagree",
                "sources disagree on the final settlement price: {said}; retract the wrong rows",
                said=_said(quoted),
            )
            ending = (
                (series.id, day)
                for series in state.contracts.series
                if series.was_ever_live and series.last_trading_day == day
                if series.current.product.underlying == code
            )
            cited = tuple(
                record for price in sorted(by_price) for record in sorted(by_price[price], key=lambda r: r.id)
            )
            yield finding("disagreement", day, code, message, cited)._replace(series=tuple(ending))


def _of_limits(records: Iterable[Record]) -> Iterator[Finding]:
    by_day: dict[tuple[str, str, date], dict[str, Record]] = defaultdict(dict)
    for record in records:
        if isinstance(fact := record.fact, PositionLimit):
            marks: dict[Kind, bool] = {"future": fact.futures, "option": fact.options}
            symbols = [Symbol.standard(fact.prefix, kind) for kind in marks if marks[kind]]
            figures = "/".join(map(plain, (fact.individual, fact.institution, fact.market_maker)))
            by_day[fact.underlying, fact.prefix, fact.date][" ".join([*symbols, figures])] = record
    for (code, prefix, day), by_limits in by_day.items():
        if len(by_limits) > 1:
            quoted = dict(sorted(by_limits.items()))
            message = Message.of_kind(
                "sources_disagree",
                "sources disagree on the position limits of {prefix}: {said}; they are unknown until one is corrected "
                "or retracted, or a later table gives them",
                prefix=prefix,
                said=_said(quoted),
            )
            # A limit is not a term of a series, so no answer about a contract is marked as disputed.
            yield finding("disagreement", day, code, message, tuple(quoted.values()))._replace(series=())


def _said(quoted: dict[str, Record]) -> Message:
    return joined(COMMA, (Message("{value} ({source})", value=text, source=r.source) for text, r in quoted.items()))

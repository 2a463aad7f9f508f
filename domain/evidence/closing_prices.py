"""The stocks' closing prices that value subscription rights (rule 18), and the disagreements among their sources."""

from collections import defaultdict
from datetime import date

from contract_lifecycle.domain.evidence.precedence import best_value
from contract_lifecycle.domain.facts.actions import ClosingPrice
from contract_lifecycle.domain.outcome.problems import finding
from contract_lifecycle.domain.records.record import Records
from contract_lifecycle.domain.rules import settlement
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import Message


def note(state: EngineState, records: Records) -> None:
    """Keep the best source's closing price for each underlying and day, and report any disagreement."""
    by_day: dict[tuple[str, date], Records] = defaultdict(tuple)
    for record in records:
        assert isinstance(record.fact, ClosingPrice)
        by_day[record.fact.underlying, record.fact.date] += (record,)
    for (underlying, day), found in by_day.items():
        _note_close(state, underlying, day, found)


def _note_close(state: EngineState, underlying: str, day: date, records: Records) -> None:
    def disagree(message: Message, between: Records) -> None:
        state.stocks.disputed_closes.append(finding("disagreement", day, underlying, message, between))

    if (price := best_value(records, "price", disagree)) is not None:
        state.stocks.closes[underlying, day] = price, records[0]


def report_disputes(state: EngineState) -> None:
    """Report each disagreement on a close, with the series whose rights it values. Call this at the end of the pass."""
    for found in state.stocks.disputed_closes:
        valued = (
            (series.id, found.day)
            for series in state.contracts.series
            if series.was_ever_live
            and series.current.product.underlying == found.underlying
            and any(day == found.day for day, _ in settlement.final_terms(state, series).closes)
        )
        state.diagnostics.problems.append(found._replace(series=tuple(valued)))

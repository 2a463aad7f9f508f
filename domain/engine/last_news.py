"""A family's last news: the last day on which a source did more than confirm what the rules expected.

After that day, a daily file that agrees with the tables would change no event, so the engine need not run for it.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date

from contract_lifecycle.domain.evidence import inferred_openings
from contract_lifecycle.domain.evidence.daily_files import expectations
from contract_lifecycle.domain.evidence.daily_files.confirmations import PendingRows
from contract_lifecycle.domain.facts.actions import Dividend, Resizing, RightsIssue
from contract_lifecycle.domain.facts.daily_rows import DailyRow, RowDays
from contract_lifecycle.domain.facts.halts import Halt
from contract_lifecycle.domain.facts.listings import ListingsSwitch
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.outcome.last_news import KnownProduct, LastNews
from contract_lifecycle.domain.records.family_facts import FamilyFacts
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.domain.state.contracts import Product
from contract_lifecycle.domain.state.engine_state import EngineState

# What these facts do is the same whenever a contract was last seen, and they neither open nor close a product. Any
# other class of fact counts as news, so a new one is safe without a line here.
_WHATEVER_WAS_SEEN = (Dividend, RightsIssue, Resizing, Halt, ListingsSwitch)


def is_today(
    state: EngineState, facts: Iterable[Record], runs: Sequence[RowDays], openings: Iterable[inferred_openings.Opening]
) -> bool:
    """Call it once today's contracts are listed. `runs` are the daily files' rows that the engine has stopped for."""
    return (
        any(not isinstance(fact.fact, _WHATEVER_WAS_SEEN) for fact in facts)
        or any(inferred_openings.is_needed(state, opening) for opening in openings)
        or expectations.would_change_a_contract(state, runs)
    )


def of(state: EngineState, facts: FamilyFacts, last_stop: date, rows: PendingRows) -> LastNews:
    """Once the pass has ended. `last_stop` is the last day for which `is_today` held."""
    lists = [run for run in facts.row_days if run.row.event == "in_list"]
    listed_as: dict[str, set[DailyRow]] = defaultdict(set)
    for row, _ in lists:
        event = expectations.undated(row)
        if expectations.only_confirms(state, event) and state.registry.agrees_with_latest(event):
            listed_as[row.symbol].add(row)
    left_out: dict[Product, set[str]] = defaultdict(set)
    for series in state.contracts.series:
        if series.gone_by and series.last_trading_day > last_stop:
            last = series.last_live_terms if series.was_ever_live else series.changes[0]
            if last.symbol == last.product.symbol:
                left_out[last.product].add(series.month)
    products = [
        KnownProduct(
            symbol=symbol,
            underlying=product.underlying,
            is_listed=expectations.is_listed(product),
            # A product's first row in a daily file may show it to be older than was thought.
            is_certain=symbol in rows.products
            and not product.unknown_because
            and product.underlying not in state.lookahead.unanswered,
            listed_as=frozenset(listed_as[symbol]),
            left_out=frozenset(left_out[product]),
        )
        for symbol, product in state.contracts.products.items()
    ]
    first_rows = [*rows.unowned.values(), *(day_sets.first(on) for _, on in lists)]
    day = max(last_stop, state.lookahead.unanswered_until, state.registry.last_change(), *first_rows)
    return LastNews(day, products, sorted(rows.unowned))

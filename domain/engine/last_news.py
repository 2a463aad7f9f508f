"""A family's last news: the last day on which a source did more than confirm what the rules expected.

After that day, a daily file that agrees with the tables would change no event, so the engine need not run for it.
"""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from functools import partial

from contract_lifecycle.domain.evidence import inferred_openings
from contract_lifecycle.domain.evidence.daily_files import expectations
from contract_lifecycle.domain.evidence.daily_files.confirmations import PendingRows
from contract_lifecycle.domain.evidence.tradability import absences
from contract_lifecycle.domain.facts.actions import Dividend, Resizing, RightsIssue
from contract_lifecycle.domain.facts.halts import Halt
from contract_lifecycle.domain.facts.listings import ListingsSwitch, StockDelisting
from contract_lifecycle.domain.facts.stored.daily_rows import DailyRow
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import DAY, LAST_DAY
from contract_lifecycle.domain.outcome.last_news import KnownProduct, LastNews
from contract_lifecycle.domain.records.family_facts import FamilyFacts
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.domain.state.contracts import Product
from contract_lifecycle.domain.state.engine_state import EngineState

# Facts whose effect does not depend on when a source last showed a contract, and that neither start nor end a product.
# Every other class of fact counts as news (it does more than confirm what the rules expect), so a new class is safe
# without being added here.
_INDEPENDENT_OF_SIGHTINGS = (Dividend, RightsIssue, Resizing, Halt, ListingsSwitch)


def has_news_today(
    state: EngineState, records: Iterable[Record], openings: Iterable[inferred_openings.Opening]
) -> bool:
    """Return whether today's facts, or a product's absence, do more than confirm what the rules expect.

    Call this after today's contracts have been listed. It does not judge the rows of today's daily files.
    """
    for record in records:
        if not isinstance(record.fact, _INDEPENDENT_OF_SIGHTINGS):
            return True
    return any(map(partial(inferred_openings.is_needed, state), openings)) or bool(absences.absent_today(state))


def summary(state: EngineState, facts: FamilyFacts, last_news_day: date, rows: PendingRows) -> LastNews:
    """Return the day of the family's last news, and what a later daily file should show of each product.

    Call this after the engine's pass has ended. `last_news_day` is the last day on which the pass met news.
    """
    list_rows = [row_days for row_days in facts.row_days if row_days.row.event == "in_list"]
    expected_list_rows: dict[str, set[DailyRow]] = defaultdict(set)
    for row, _ in list_rows:
        fact = expectations.fact_of_list_row(row)
        if expectations.only_confirms(state, fact) and state.registry.agrees_with_latest(fact):
            expected_list_rows[row.symbol].add(row)
    left_out: dict[Product, set[str]] = defaultdict(set)
    for series in state.contracts.series:
        if series.gone_by and series.last_trading_day > last_news_day:
            terms = series.last_live_terms if series.was_ever_live else series.changes[0]
            if terms.symbol == terms.product.symbol:
                left_out[terms.product].add(series.month)
    products = [
        KnownProduct(
            symbol=symbol,
            underlying=product.underlying,
            is_listed=expectations.is_listed(product),
            is_in_reports=expectations.should_be_in_reports(state, product),
            # A product that no daily file has shown is uncertain: its first row may prove it older than we thought.
            is_certain=symbol in rows.products
            and not expectations.awaits_a_sighting(state, product)
            and not state.registry.assumption(symbol, LAST_DAY)
            and product.underlying not in state.lookahead.unanswered,
            expected_list_rows=frozenset(expected_list_rows[symbol]),
            left_out=frozenset(left_out[product]),
        )
        for symbol, product in state.contracts.products.items()
    ]
    first_row_days = [*rows.unowned.values(), *(day_sets.first(days) for _, days in list_rows)]
    # A halt that never ends keeps its products out of every later report, so the short cut must know when it began.
    unended_halts = (halt.fact.date for found in state.halts.in_force.values() for halt in found)
    day = max(
        last_news_day, state.lookahead.unanswered_until, state.registry.last_change(), *first_row_days, *unended_halts
    )
    return LastNews(day, products, sorted(rows.unowned))


def last_influence(state: EngineState, facts: FamilyFacts, last_news_day: date) -> date:
    """Return the last day whose daily files may have changed an answer about an earlier day, other than `seen_live`.

    Without the files of any later days, the pass would give the same contracts for the days before those. The last news
    speaks of files that are added, and this day of files that are taken away, so it may be later.
    """
    days = [last_news_day, state.lookahead.answered_on, state.registry.last_change_of_name()]
    # A series that has gone is unknown from its last sighting on, even where an action ended it and no source did.
    days += (series.gone_by for series in state.contracts.series if series.gone_by)
    # A stock that leaves its exchange is taken to have moved, until a later list places it.
    for fact in (record.fact for record in facts.records):
        if isinstance(fact, StockDelisting):
            placed = (day for day, _ in state.registry.exchanges(fact.underlying) if day > fact.date + DAY)
            days.append(min(placed, default=date.min))
    return max(days)

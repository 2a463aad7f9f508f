"""One family's rows as announced, from as few runs of the engine as give every day's own answer.

The engine runs on what had been announced by the last day. That result also serves each earlier day, back to the latest
one that brought *new knowledge*: a fact, or a daily file that did more than confirm. The engine then runs for the day
before that one, and so on. A daily file that only confirms changes nothing but `seen_live`, which is set for each day.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing
from datetime import date
from functools import cache, reduce
from itertools import chain, groupby
from operator import or_
from typing import NamedTuple

from contract_lifecycle.domain.engine.run import run
from contract_lifecycle.domain.evidence.coverage import Claim, Uncovered, is_etf
from contract_lifecycle.domain.evidence.tables import parts
from contract_lifecycle.domain.facts.stored.streams import FIGURE_EVENTS
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import FIRST_DAY, Calendar
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.domain.model.identifiers.symbols import Symbol
from contract_lifecycle.domain.outcome.family_outcome import Outcome
from contract_lifecycle.domain.records.family_facts import FamilyFacts
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.domain.records.whole_tables import WholeTable, WholeTables
from contract_lifecycle.projections import all_projections, contracts, first_days, underlyings
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.contracts import StoredSpan
from contract_lifecycle.projections.coverage import claims, disputes, gaps, tables_in_log
from contract_lifecycle.replay.connections import connect, transaction
from contract_lifecycle.replay.fact_loader import FactLoader
from contract_lifecycle.research.panel.blocks import Interval, on_trading_days
from contract_lifecycle.research.panel.knowledge import Period, TableDays, claims_by_day, uncovered_by

# What `contracts` reads, but for the days last seen and the days that no source covers, which differ from day to day.
_PROJECTIONS = (contracts.PROJECTION, underlyings.PROJECTION, gaps.PROJECTION, disputes.PROJECTION)
# Facts of these kinds change no contract before their own day, unless they name the company or its stock exchange. Any
# other kind is new knowledge when it is announced, so a new kind is safe without being added here.
_FROM_THEIR_OWN_DAY = (*FIGURE_EVENTS, "closing_price", "complete", "fetched", "signed_off", "accepted")


class FamilyRows(NamedTuple):
    intervals: list[Interval]
    owned: dict[str, DaySet]  # by prefix, the days on which it was known whose it is


class _Run(NamedTuple):
    """One run of the engine, and the places of the trading days that it serves."""

    places: range
    outcome: Outcome
    last_influence: date


def rows_of(period: Period, name: Name, t: Tables, loader: FactLoader, family: frozenset[str]) -> FamilyRows:
    """Return the family's rows on the period's days. The tables and the loader are as announced by its last day."""
    rows = FamilyRows([], defaultdict(int))
    own_claims: dict[str, list[tuple[date, Claim]]] = defaultdict(list)
    for code, known_from, claim in claims.in_log(t, family):
        own_claims[code].append((known_from, claim))
    by_day = {code: claims_by_day(announced, period.days) for code, announced in own_claims.items()}
    served: DaySet = 0
    with closing(connect()) as db:
        db.executescript(_schema())
        t = t._replace(db=db)
        disputes.write_acceptances(t)
        for found in _runs(loader.facts_of(family), period, t):
            start, end = period.days[found.places[0]], period.days[found.places[-1]]
            own_days = day_sets.between(start, period.days[-1]) & ~served
            served |= own_days
            for product in chain.from_iterable(known.products for known in found.outcome.underlyings):
                rows.owned[Symbol(product).prefix] |= own_days
            with transaction(db):
                _write(t, family, found.outcome, start, end)
                rows.intervals.extend(_intervals(t, name, period, found, by_day))
    return rows


@cache
def _schema() -> str:
    """Return the SQL that creates the tables, which runs in a fraction of the time that making it takes."""
    with closing(connect()) as db:
        all_projections.create(db)
        sql = "SELECT sql FROM sqlite_master WHERE type != 'view' AND sql NOT NULL AND name NOT LIKE 'sqlite%'"
        return ";".join(statement for (statement,) in db.execute(sql))


def _runs(facts: FamilyFacts, period: Period, t: Tables) -> Iterator[_Run]:
    """Yield the runs of the engine that serve all the period's days between them, latest first."""
    facts = facts._replace(record_of_row=cache(facts.record_of_row))
    with_facts = reduce(or_, (_days_learnt(record, period.table_days, t.calendar) for record in facts.records), 0)
    with_daily_files = reduce(or_, (*(days for _, days in facts.row_days), *facts.whole_reports.days.values()))
    stop = len(period.days)
    while stop:
        day = period.days[stop - 1]
        outcome = _run_as_announced(facts, period.tables, day, t)
        last_influence = outcome.last_influence()
        learnt = (with_facts | with_daily_files & day_sets.through(last_influence)) & day_sets.through(day)
        first = bisect_left(period.days, day_sets.last(learnt)) if learnt else 0
        yield _Run(range(first, stop), outcome, last_influence)
        stop = first


def _run_as_announced(facts: FamilyFacts, tables: Sequence[WholeTable], day: date, t: Tables) -> Outcome:
    reports = {kind: days & day_sets.through(day) for kind, days in facts.whole_reports.days.items()}
    known, unannounced = facts._replace(
        tables=cache(lambda: WholeTables(tables_in_log.announced_by(tables, day))),
        whole_reports=facts.whole_reports._replace(days=reports),
    ).split(day)
    return run(known, t.calendar, t.horizon, unannounced)


def _days_learnt(record: Record, table_days: TableDays, calendar: Calendar) -> DaySet:
    """Return the days on which a fact, or what the whole tables say of it, may change the engine's result."""
    fact, announced = record.fact, record.announced_on
    places_the_stock = fact.publisher in ("TWSE", "TPEx") and fact.event != "closing_price"
    is_in_time = fact.event in _FROM_THEIR_OWN_DAY and announced <= fact.date
    if is_in_time and not (places_the_stock or getattr(fact, "name", None)):
        return 0
    is_an_action = fact.event in parts.EVENTS or parts.is_a_merger(fact)
    of_tables = table_days.bearing_on(calendar.on_or_after(fact.date), calendar) if is_an_action else 0
    return day_sets.only(max(announced, FIRST_DAY)) | of_tables & ~day_sets.before(announced)


def _write(t: Tables, family: frozenset[str], outcome: Outcome, start: date, end: date) -> None:
    """Write as much of the family's rows as is needed for some days, and so spare the making of all other events."""
    needed = first_days.series_needed(outcome.series_days(), start, end)
    envelopes = [envelope for id in needed for envelope in outcome.envelopes_of(id)]
    outcome = outcome._replace(envelopes_of=lambda _: envelopes)
    for projection in _PROJECTIONS:
        assert projection.family_rows
        for rows in projection.family_rows(family, outcome, t.horizon):
            rows.write(t.db, family)


def _intervals(
    t: Tables, name: Name, period: Period, found: _Run, own_claims: dict[str, list[tuple[Claim, ...]]]
) -> Iterator[Interval]:
    """Yield the intervals of a run's days, with the coverage and the calendar that each of those days knew."""
    days, outcome = period.days, found.outcome
    spans = list(contracts.spans_within(t, name, days[found.places[0]], days[found.places[-1]]))
    if not spans:
        return
    extents = [(extent.underlying, is_etf(extent.underlying), extent.exchange_history) for extent in outcome.extents]
    series_days = outcome.series_days()

    def known_on(at: int) -> tuple[date, dict[str, Sequence[Uncovered]]]:
        shared = period.claims[at]
        return period.known_until[at], {
            code: uncovered_by(days[at], shared + own_claims[code][at] if code in own_claims else shared, *traded)
            for code, *traded in extents
        }

    for (known_until, uncovered), alike in groupby(found.places, known_on):
        alike_days = [days[at] for at in alike]
        then = t._replace(calendar=Calendar(t.calendar.overrides, known_until))
        known_gaps, trading = gaps.Gaps(t, uncovered), sum(map(day_sets.only, alike_days))
        runs = (
            each
            for span in spans
            for part in _by_seen_live(span, series_days[span.row.series_id].seen, found.last_influence, trading)
            for each in part.runs(then, part.start, part.end, known_gaps)
        )
        yield from on_trading_days(runs, days)


def _by_seen_live(span: StoredSpan, seen: DaySet, last_influence: date, trading: DaySet) -> Iterator[StoredSpan]:
    """Cut a span to some trading days, in parts that were each seen live on all their days or on none.

    Every day that a run serves knows the sightings up to the last influence. Of later ones, it knows only its own.
    """
    shared = seen & day_sets.through(last_influence)
    seen |= day_sets.through(day_sets.last(shared)) if shared else 0
    left = trading & day_sets.between(span.start, span.end)
    while left:
        start = day_sets.first(left)
        is_seen = day_sets.has(seen, start)
        unlike = left & ~seen if is_seen else left & seen
        alike = left & day_sets.before(day_sets.first(unlike)) if unlike else left
        end, left = day_sets.last(alike), left ^ alike
        yield span._replace(start=start, end=end, seen_until=end if is_seen else date.min)

"""Working out from the store what a backfill still needs: which tables, detail pages, notices and closing prices.

A detail page is TWSE's page with the full terms of one company's action.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from contract_lifecycle.domain.evidence import coverage
from contract_lifecycle.domain.evidence.actions import combine
from contract_lifecycle.domain.evidence.unrecorded_actions import LONGEST_LEAD_BEFORE_DELISTING
from contract_lifecycle.domain.facts.actions import CorporateAction, Dividend
from contract_lifecycle.domain.facts.base import Fact
from contract_lifecycle.domain.facts.by_name import make_fact
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import Calendar, calendar_with, month_around
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.domain.model.identifiers.symbols import CODE, Symbol
from contract_lifecycle.domain.outcome.causes import Action
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.domain.rules.months import effective_day
from contract_lifecycle.exchanges.history import tables
from contract_lifecycle.exchanges.history.tables import HistoryTable, TableRequest
from contract_lifecycle.projections import problems, underlyings
from contract_lifecycle.projections.common.name_filter import normalized
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.coverage import claims, gaps, tables_in_log, underlying_extents
from contract_lifecycle.projections.journal import fetches, recorded_facts
from contract_lifecycle.projections.series import span_summaries
from contract_lifecycle.replay.store import Store

_EVENTS_WITH_TERMS = ("dividend", "rights_issue", "capital_reduction", "split", "notice")
# A day in doubt is asked for with this many days after it, so that the reply has later rows which bear the day out.
_UNTIL_A_LATER_ROW = timedelta(days=110)


class Company(NamedTuple):
    """What the store knows of a company that a backfill names. With the defaults, no table is ruled out."""

    code: str | None = None
    exchanges: Collection[str] = ("TWSE", "TPEx")
    contracts: Collection[str] = ("future", "option")
    first_day: date = date.min  # the first day on which any of the company's contracts is known

    def needs(self, table: HistoryTable) -> bool:
        """Return whether an exchange's table can have rows about this company, and so is worth fetching for it."""
        if table.actions and self.code and table.actions not in coverage.kinds_for(coverage.is_etf(self.code)):
            return False
        return table.publisher in ("TAIFEX", *self.exchanges) and table.contracts in (None, *self.contracts)


def stored_calendar(store: Store) -> Calendar:
    """Return the store's trading calendar, or the bundled one if the store has not been created yet."""
    return store.read_if_any(lambda t: t.calendar) or calendar_with()


def companies(t: Tables | None, names: Sequence[str]) -> dict[str, list[Company]]:
    """Return the companies that each name stands for.

    A code that the store lacks is accepted, since it may have had a delisted product that the final settlements will
    reveal.
    """
    found: dict[str, list[Company]] = {}
    for name in names:
        known = {u.code: u for u in underlyings.by_code_or_prefix(t.db, name)} if t else {}
        found[name] = [
            Company(
                e.underlying,
                e.exchanges,
                {Symbol(product).kind for product in known[e.underlying].products},
                e.first_day,
            )
            for e in (underlying_extents.of(t.db, known) if t else ())
        ]
        if not found[name] and CODE.fullmatch(normalized(name)):
            found[name] = [Company(normalized(name))]
    return found


def stocks_on_twse(t: Tables, codes: Collection[str] | None) -> int:
    return sum("TWSE" in e.exchanges and not coverage.is_etf(e.underlying) for e in underlying_extents.of(t.db, codes))


def days_to_ask_again(t: Tables) -> Iterator[tuple[str, DaySet]]:
    """Yield the names of tables, each with days that must be fetched although a receipt may call them finished."""
    for claim in claims.discounted(t):
        for table in tables.ACTIONS:
            if claim.publisher in (table.publisher, "TAIFEX") and claim.actions in (table.actions, None):
                yield table.name, claim.days
    for name, days in fetches.finished_without_a_report(t):
        # The reply that lacked these days may have stopped part of the way through the trading day before them.
        for start, end in day_sets.runs(days):
            yield name, day_sets.between(t.calendar.before(start), end)
    in_doubt = problems.days_of(t.db, ("unconfirmed", "tables_differ"), only_open=True)
    by_code = companies(t, sorted({code for code, _ in in_doubt}))
    for code, day in in_doubt:
        days = day_sets.between(t.calendar.earliest_date_effective_on(day), day + _UNTIL_A_LATER_ROW)
        yield from ((table.name, days) for table in tables.ACTIONS if any(c.needs(table) for c in by_code[code]))
    yield from _unconfirmed_days_of_unknown_terms(t)


def _unconfirmed_days_of_unknown_terms(t: Tables) -> Iterator[tuple[str, DaySet]]:
    """Yield the day of each action that only TAIFEX gives, without its terms, for each table that may yet have it."""
    unknown = problems.days_of(t.db, ("no_shares", "no_cash"), only_open=True)
    by_code = companies(t, sorted({code for code, _ in unknown}))
    results = [whole for whole in tables_in_log.read(t) if not whole.is_coming] if unknown else []
    for code, day in unknown:
        first = t.calendar.earliest_date_effective_on(day)
        facts = [record.fact for record in recorded_facts.between(t.journal, _EVENTS_WITH_TERMS, [code], first, day)]
        events = {fact.event for fact in facts} - {fact.event for fact in facts if fact.publisher != "TAIFEX"}
        sure = {(whole.publisher, whole.actions) for whole in results if whole.is_sure_of(day)}
        for table in tables.ACTIONS:
            is_of_its_kind = table.actions and not events.isdisjoint(coverage.FACTS_OF_TABLE[table.actions])
            is_needed = is_of_its_kind and any(company.needs(table) for company in by_code[code])
            if is_needed and (table.publisher, table.actions) not in sure:
                yield table.name, day_sets.between(first, day)


def detail_pages(t: Tables, codes: Collection[str] | None) -> Iterator[TableRequest]:
    """Yield a request for TWSE's detail page of each action that may affect contracts and lacks an exact term."""
    for extent in underlying_extents.of(t.db, codes):
        code, by_day = extent.underlying, defaultdict(list)
        for row, terms in recorded_facts.rows_in_force(t.journal, [code], t.position, _EVENTS_WITH_TERMS):
            if terms["underlying"] == code:
                fact = make_fact(row.event, terms)
                by_day[effective_day(fact, t.calendar)].append(Record(row.id, 0, code, fact, "", "", row.source))
        for day, records in by_day.items():
            may_have_had_contracts = (extent.first_seen or day > extent.first_day) and day <= extent.last_live
            if may_have_had_contracts and _lacks_terms(combine(code, day, tuple(records))):
                yield from _pages_of([record.fact for record in records])


def _lacks_terms(action: Action) -> bool:
    of_rights = (action.rights, action.issue.subscription_price) if action.issue else ()
    return action.is_estimate or None in (action.ratio, action.cash, *of_rights)


def _pages_of(facts: list[Fact]) -> Iterator[TableRequest]:
    """Yield the request, if there is one to make, for the detail page behind one company's facts of one day."""
    rows = [fact for fact in facts if isinstance(fact, CorporateAction) and fact.publisher == "TWSE"]
    if any(isinstance(row, Dividend) and row.rounded_stock for row in rows):
        return  # only a detail page gives `rounded_stock`, so the page is already loaded
    if reductions := [row for row in rows if row.event == "capital_reduction"]:
        # A reduction's detail page is found by its `filed` day, which a table that the user downloaded lacks.
        keyed = [(tables.REDUCTION_DETAIL, row) for row in reductions if row.filed]
    else:
        keyed = [(tables.EX_RIGHTS_DETAIL, row) for row in rows if row.event != "split"]
    for table, row in sorted(keyed, key=lambda found: found[1].filed is None)[:1]:
        yield TableRequest(table, row.date, row.date, row.underlying, row.filed, is_optional=True)


def notices(t: Tables, codes: Collection[str] | None) -> Iterator[TableRequest]:
    """Yield a request for TAIFEX's notice of each day on which a contract's shares, cash or successor is unknown.

    Unknown subscription rights call for no notice, since we do not read what a Chinese notice says about rights.
    """
    wanted = {*problems.days_of(t.db, ("no_shares", "no_cash")), *gaps.unrecorded_on_a_known_day(t.db)}
    wanted |= {
        (code, day)
        for code, delisted in problems.days_of(t.db, ("missed_end",))
        if (day := _day_contracts_moved(t, code, delisted))
    }
    for code, day in sorted(wanted):
        if codes is None or code in codes:
            yield TableRequest(tables.NOTICES, day, day, code, is_optional=True)


def _day_contracts_moved(t: Tables, code: str, delisted: date) -> date | None:
    """Return the day on which a delisted stock's contracts moved to a successor, or None if that is unknown.

    The stock's delisting does not give that day. It is known only if one day's report has the contracts and the next
    day's report does not.
    """
    seen = span_summaries.last_seen(t.db, code)
    day = t.calendar.after(seen) if seen else date.min
    return day if delisted - LONGEST_LEAD_BEFORE_DELISTING <= day <= delisted and fetches.has_report(t, day) else None


def closes(t: Tables, codes: Collection[str] | None) -> Iterator[tuple[date, TableRequest]]:
    """Yield each day whose closing price alone is missing to value some rights, with the request for its month."""
    wanted = [(code, day) for code, day in span_summaries.unvalued_rights(t.db) if codes is None or code in codes]
    exchange_histories = {
        extent.underlying: extent.exchange_history
        for extent in underlying_extents.of(t.db, {code for code, _ in wanted})
    }
    for code, day in wanted:
        for table in tables.CLOSES:
            if table.publisher in coverage.exchanges_on(exchange_histories[code], day):
                yield day, TableRequest(table, *month_around(day), code)

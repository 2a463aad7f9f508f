"""What the store's contents call for: whose tables, and which detail pages, notices and closes."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.evidence import coverage
from contract_lifecycle.domain.evidence.actions import combine
from contract_lifecycle.domain.evidence.stock_delistings import MAY_MOVE_EARLIER
from contract_lifecycle.domain.facts.actions import CorporateAction, Dividend
from contract_lifecycle.domain.facts.base import Fact
from contract_lifecycle.domain.facts.by_name import make_fact
from contract_lifecycle.domain.model.calendar import month_around
from contract_lifecycle.domain.model.symbols import CODE, Symbol
from contract_lifecycle.domain.outcome.causes import Action
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.domain.rules.months import effective_day
from contract_lifecycle.exchanges.history import tables
from contract_lifecycle.exchanges.history.tables import HistoryTable, TableRequest
from contract_lifecycle.projections import contracts, problems, underlyings
from contract_lifecycle.projections.coverage import extents, gaps
from contract_lifecycle.projections.journal import fetches, recorded_facts
from contract_lifecycle.projections.name_filter import normalized
from contract_lifecycle.projections.projection import Tables

_TERMS_FROM = ("dividend", "rights_issue", "capital_reduction", "split", "notice")


class Company(NamedTuple):
    """What is known of one that was named. The defaults leave everything open."""

    code: str | None = None
    exchanges: Collection[str] = ("TWSE", "TPEx")
    contracts: Collection[str] = ("future", "option")
    first_day: date = date.min  # on which a contract is known

    def needs(self, table: HistoryTable) -> bool:
        if table.actions and self.code and table.actions not in coverage.kinds_for(coverage.is_etf(self.code)):
            return False
        return table.publisher in ("TAIFEX", *self.exchanges) and table.contracts in (None, *self.contracts)


def companies(t: Tables | None, names: Sequence[str]) -> dict[str, list[Company]]:
    """By name. A code that the store lacks may be of a delisted product, which the settlements will show."""
    found: dict[str, list[Company]] = {}
    for name in names:
        known = {u.code: u for u in underlyings.exactly(t.db, name)} if t else {}
        found[name] = [
            Company(
                e.underlying,
                e.exchanges,
                {Symbol(product).kind for product in known[e.underlying].products},
                e.first_day,
            )
            for e in (extents.of(t.db, known) if t else ())
        ] or [Company(normalized(name))] * bool(CODE.fullmatch(normalized(name)))
    return found


def stocks_on_twse(t: Tables, codes: Collection[str] | None) -> int:
    return sum("TWSE" in e.exchanges and not coverage.is_etf(e.underlying) for e in extents.of(t.db, codes))


def detail_pages(t: Tables, codes: Collection[str] | None) -> Iterator[TableRequest]:
    """For TWSE's rows of a company with a product, where no source gives the terms in full."""
    for extent in extents.of(t.db, codes):
        code, by_day = extent.underlying, defaultdict(list)
        for id, source, name, terms in recorded_facts.in_force(t.journal, [code], t.position, _TERMS_FROM):
            if terms["underlying"] == code:
                event = make_fact(name, terms)
                by_day[effective_day(event, t.calendar)].append(Record(id, 0, code, event, "", "", source))
        for day, records in by_day.items():
            may_have_had_contracts = (extent.first_seen or day > extent.first_day) and day <= extent.last_live
            if may_have_had_contracts and _lacks_terms(combine(code, day, tuple(records))):
                yield from _pages_of([record.fact for record in records])


def _lacks_terms(action: Action) -> bool:
    of_rights = (action.rights, action.issue.subscription_price) if action.issue else ()
    return action.is_estimate or None in (action.ratio, action.cash, *of_rights)


def _pages_of(day: list[Fact]) -> Iterator[TableRequest]:
    rows = [event for event in day if isinstance(event, CorporateAction) and event.publisher == "TWSE"]
    if any(isinstance(row, Dividend) and row.rounded_stock for row in rows):
        return  # its page is loaded
    if reductions := [row for row in rows if row.event == "capital_reduction"]:
        # A downloaded table lacks the key to their pages.
        keyed = [(tables.REDUCTION_DETAIL, row) for row in reductions if row.filed]
    else:
        keyed = [(tables.EX_RIGHTS_DETAIL, row) for row in rows if row.event != "split"]
    for table, row in sorted(keyed, key=lambda found: found[1].filed is None)[:1]:
        yield TableRequest(table, row.date, row.date, row.underlying, row.filed, is_optional=True)


def notices(t: Tables, codes: Collection[str] | None) -> Iterator[TableRequest]:
    """For the days on which a contract's shares, cash or successor is unknown. Their words on rights are not read."""
    wanted = {*problems.days_of(t.db, ("no_shares", "no_cash")), *gaps.unrecorded_on_a_known_day(t.db)}
    wanted |= {
        (code, day) for code, delisted in problems.days_of(t.db, ("missed_end",)) if (day := _moved(t, code, delisted))
    }
    for code, day in sorted(wanted):
        if codes is None or code in codes:
            yield TableRequest(tables.NOTICES, day, day, code, is_optional=True)


def _moved(t: Tables, code: str, delisted: date) -> date | None:
    """A delisting does not date the contracts' move, unless one day's report has them and the next day's does not."""
    seen = contracts.last_seen(t.db, code)
    day = t.calendar.after(seen) if seen else date.min
    return day if delisted - MAY_MOVE_EARLIER <= day <= delisted and fetches.has_report(t, day) else None


def closes(t: Tables, codes: Collection[str] | None) -> Iterator[tuple[date, TableRequest]]:
    """Each day whose close is all that some rights lack, with the request for its month."""
    wanted = [(code, day) for code, day in contracts.unvalued_rights(t.db) if codes is None or code in codes]
    venues = {extent.underlying: extent.exchange_history for extent in extents.of(t.db, {code for code, _ in wanted})}
    for code, day in wanted:
        for table in tables.CLOSES:
            if table.publisher in coverage.exchanges_on(venues[code], day):
                yield day, TableRequest(table, *month_around(day), code)

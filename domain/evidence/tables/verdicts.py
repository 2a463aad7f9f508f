"""What the whole tables say of one recorded action: that it stands, that it did not take place, or that they differ.

The stock exchange's results decide if they cover the day. Until then, TAIFEX's table of adjustments and the stock
exchange's preview do. A table of TAIFEX's that was fetched on the action's day or later shows the adjustment as made.
"""

from collections.abc import Collection, Sequence
from datetime import date
from typing import Literal, NamedTuple

from contract_lifecycle.domain.evidence.coverage import is_etf, kinds_for
from contract_lifecycle.domain.evidence.tables.parts import EX_RIGHTS, Alternatives
from contract_lifecycle.domain.model.action_tables import ActionTable, Part
from contract_lifecycle.domain.model.calendar import Calendar, days_between
from contract_lifecycle.domain.model.underlyings import Exchanges
from contract_lifecycle.domain.records.record import Record, Records
from contract_lifecycle.domain.records.whole_tables import LatestFetch, Sought, WholeTable, WholeTables

VerdictKind = Literal["called_off", "unconfirmed", "own_row", "results_differ", "tables_differ", "result_shown"]
_PARTS_OF_TABLE: dict[ActionTable, Alternatives] = {
    "ex_rights": EX_RIGHTS,
    "capital_reductions": frozenset(("reduction",)),
    "par_value_changes": frozenset(("split",)),
    "etf_splits": frozenset(("split",)),
}


class Verdict(NamedTuple):
    """Why an action cannot simply be applied. Only an action that is `called_off` is left out."""

    kind: VerdictKind
    lacking: WholeTable
    having: WholeTable | None = None


def sought_for(underlying: str, dates: Collection[date], parts: Collection[Part], calendar: Calendar) -> Sought:
    """Return what to look for in the tables, given the dates that the sources give for one effective day."""
    day = calendar.on_or_after(min(dates))
    return Sought(underlying, list(days_between(calendar.earliest_date_effective_on(day), day)), parts, min(dates))


def may_be_lacking(tables: WholeTables, sought: Sought, exchanges: Exchanges) -> bool:
    """Return False only if no table with listed rows gives any reason for a verdict on the action."""
    return any(
        table.rows is not None and _bears_on(table, sought, exchanges) and not table.date_of(sought)
        for table in tables.covering(sought)
    ) or any(fetch.was_dropped for fetch in _latest_fetches(tables, sought, exchanges))


def verdict_on(tables: WholeTables, sought: Sought, exchanges: Exchanges, records: Records) -> Verdict | None:
    """Return the verdict on the action that the records state, or None if it stands."""
    covering = tables.covering(sought)
    results = [table for table in covering if table.publisher != "TAIFEX" and table.rows is not None]
    having, rivals = _having_and_rivals(results, sought, exchanges)
    if having and rivals:
        return Verdict("results_differ", rivals[0], having[0])
    of_taifex = [table for table in covering if table.publisher == "TAIFEX" and table.rows is not None]
    last = tables.latest_fetch("TAIFEX", sought) if of_taifex else None
    if having:
        if last and last.was_dropped and not last.table.is_coming:
            return Verdict("tables_differ", _first_of_run(of_taifex, last, sought), having[0])
        return None
    shown = _first_of_run(of_taifex, last, sought) if last and last.has_it and not last.table.is_coming else None
    is_own = any(map(_was_written_by_a_user, records))
    if lacking := _results_that_lack(results, sought, exchanges):
        return Verdict("own_row" if is_own else "tables_differ" if shown else "called_off", lacking, shown)
    # An unlisted table is known to have a row only if the row was recorded from that table's own file.
    hashes = {record.source_sha256 for record in records}
    unlisted = [table for table in covering if table.rows is None and table.source_sha256 in hashes]
    if any(table.publisher != "TAIFEX" for table in unlisted):
        return None
    if verdict := _by_announcements(_latest_fetches(tables, sought, exchanges), of_taifex, sought, is_own):
        # Results with no row after the day may be stale, so alone they prove nothing. They settle the matter when
        # TAIFEX's table, whose day is known, lacks the action too.
        is_omitted_by_taifex = verdict.kind == "tables_differ" and not verdict.lacking.is_coming
        if is_omitted_by_taifex and any(_is_a_real_reply(table, sought, exchanges) for table in results):
            return Verdict("called_off", verdict.lacking)
        return verdict
    if not (shown or unlisted or is_own):
        for table in covering:
            if table.covers(sought.day) and _bears_on(table, sought, exchanges) and not table.is_sure_of(sought.day):
                return Verdict("unconfirmed", table)
    return None


def _was_written_by_a_user(record: Record) -> bool:
    return record.fact.is_from_a_user or bool(record.supersedes)


def _kinds_needed(sought: Sought, exchange: str) -> list[ActionTable]:
    """Return the exchange's tables in which the action could be."""
    return [
        kind
        for kind, first in kinds_for(is_etf(sought.underlying)).items()
        if sought.day >= first[exchange] and any(part in sought.parts for part in _PARTS_OF_TABLE[kind])
    ]


def _bears_on(table: WholeTable, sought: Sought, exchanges: Exchanges) -> bool:
    return table.publisher == "TAIFEX" or (
        table.publisher in exchanges and table.actions in _kinds_needed(sought, table.publisher)
    )


def _is_a_real_reply(table: WholeTable, sought: Sought, exchanges: Exchanges) -> bool:
    """Return whether the action would be in a table of results, and that is not the "no rows" of a throttling TWSE."""
    may_be_throttled = table.publisher == "TWSE" and not table.rows
    return table.covers(sought.day) and _bears_on(table, sought, exchanges) and not may_be_throttled


def _having_and_rivals(
    results: Sequence[WholeTable], sought: Sought, exchanges: Exchanges
) -> tuple[list[WholeTable], list[WholeTable]]:
    """Return the tables of results that have the action, and the versions of those tables that lack it.

    A table is left out if a later fetch says the opposite. The age of a saved file is unknown, so none is left out.
    """
    having = {table: day for table in results if (day := table.date_of(sought))}
    opposed = [
        (table, day, rival)
        for table, day in having.items()
        for rival in results
        if rival not in having
        and (rival.publisher, rival.actions) == (table.publisher, table.actions)
        and rival.covers(day)
        and _bears_on(rival, sought, exchanges)
    ]
    outdated = {table for table, _, rival in opposed if rival.is_later_than(table)}
    outdated |= {rival for table, _, rival in opposed if table.is_later_than(rival)}
    rivals = {rival for _, day, rival in opposed if _is_sure(rival, day, sought)}
    current = [table for table in results if table not in outdated]
    return [table for table in current if table in having], [table for table in current if table in rivals]


def _is_sure(table: WholeTable, day: date, sought: Sought) -> bool:
    """Return whether a table that lacks the action on the day proves that it did not take place then.

    A table that has the same action on another recent day is later than the move, even if its last days are in doubt.
    """
    if table.is_sure_of(day):
        return True
    recent = [other for other in table.row_days if 0 < (day - other).days <= 14]
    return table.covers(day) and bool(table.date_of(sought._replace(dates=recent)))


def _results_that_lack(results: Sequence[WholeTable], sought: Sought, exchanges: Exchanges) -> WholeTable | None:
    """Return a table of results that lacks the action, if every table in which it could be is sure that it is not."""
    found = []
    for exchange in exchanges:
        if not (kinds := _kinds_needed(sought, exchange)):
            return None
        for kind in kinds:
            tables = [t for t in results if (t.publisher, t.actions) == (exchange, kind) and not t.date_of(sought)]
            for day in (sought.day, sought.earliest):
                if not (sure := next((table for table in tables if _is_sure(table, day, sought)), None)):
                    return None
                found.append(sure)
    return found[0] if found else None


def _latest_fetches(tables: WholeTables, sought: Sought, exchanges: Exchanges) -> list[LatestFetch]:
    publishers = ("TAIFEX", *exchanges) if EX_RIGHTS.issuperset(sought.parts) else ("TAIFEX",)
    return [fetch for publisher in publishers if (fetch := tables.latest_fetch(publisher, sought))]


def _by_announcements(
    fetches: Sequence[LatestFetch], of_taifex: Sequence[WholeTable], sought: Sought, is_own: bool
) -> Verdict | None:
    """Return the verdict of the tables of announcements, for a day that no results cover.

    A table may not have caught up with an action that is still to come. So its lack of one counts only if it had the
    action before.
    """
    against = [f for f in fetches if not f.has_it and (not f.table.is_coming or (f.was_dropped and not is_own))]
    if not against:
        return None
    lacking, still_listed = _first_of_run(of_taifex, against[0], sought), [fetch for fetch in fetches if fetch.has_it]
    if is_own:
        return Verdict("own_row", lacking)
    last_listed = max((fetch.as_of for fetch in still_listed), default=None)
    if not last_listed or any(fetch.was_dropped and fetch.as_of > last_listed for fetch in against):
        return Verdict("called_off", lacking)
    if all(fetch.table.is_coming for fetch in fetches):
        return None
    return Verdict("tables_differ", lacking, _first_of_run(of_taifex, still_listed[0], sought))


def _first_of_run(of_taifex: Sequence[WholeTable], fetch: LatestFetch, sought: Sought) -> WholeTable:
    """Return the first of TAIFEX's tables that says what its latest says, or else the latest fetch's own table.

    A problem cites that table, so that it stays the same problem when each day's fetch says the same.
    """
    if fetch.table.is_coming:
        return fetch.table
    return next(table for table in of_taifex if bool(table.date_of(sought)) == fetch.has_it)

"""The CSV and workbook downloads of the audit page's tables, each with the same fields as the matching command."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from fastapi.responses import Response

from contract_lifecycle.domain.errors import NotFoundError
from contract_lifecycle.domain.model.calendar import DAY, EARLIEST_DAY, month_around
from contract_lifecycle.domain.model.identifiers.symbols import CODE
from contract_lifecycle.domain.model.underlyings import Underlying
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.control_characters import escaped
from contract_lifecycle.output.files.about_sheet import About
from contract_lifecycle.output.files.csv_rows import csv_text
from contract_lifecycle.output.files.workbook import Worksheet, write_workbook
from contract_lifecycle.output.rows import journal_rows, stream_rows
from contract_lifecycle.output.rows.flat_terms import AdjustmentRow, ContractRow, adjustment_rows, contract_rows
from contract_lifecycle.output.wide_columns import columns_of
from contract_lifecycle.projections.answers.adjustments import Adjustment, Edge
from contract_lifecycle.projections.answers.changes import Upcoming
from contract_lifecycle.projections.answers.contracts import Contract, Followed, Tradability
from contract_lifecycle.projections.answers.coverage import Coverage, Problem
from contract_lifecycle.projections.answers.journal import Correction, LoggedEvent
from contract_lifecycle.projections.answers.sign_offs import Restatement, SignOff
from contract_lifecycle.queries.audit.journal import check_in_the_log
from contract_lifecycle.queries.audit.problems import list_problems
from contract_lifecycle.queries.audit.restatements import list_restatements, list_sign_offs
from contract_lifecycle.queries.audit_page.audit_view import AuditView, Filter
from contract_lifecycle.queries.changes.adjustments import list_adjustments
from contract_lifecycle.queries.changes.stream import list_lifecycle_events
from contract_lifecycle.queries.changes.succession import get_succession
from contract_lifecycle.queries.changes.upcoming import list_upcoming, with_expiries_last
from contract_lifecycle.queries.common import coverage_warnings, market_scope
from contract_lifecycle.queries.common.names import check_name
from contract_lifecycle.queries.common.server_limits import within_reach
from contract_lifecycle.queries.common.source_coverage import get_freshness, list_coverage
from contract_lifecycle.queries.contracts import list_contracts, list_periods
from contract_lifecycle.queries.explanation import Step
from contract_lifecycle.queries.tradability import list_tradability
from contract_lifecycle.queries.underlyings import company_names, search_underlyings
from contract_lifecycle.web import mergers
from contract_lifecycle.web.pages import journal, series, underlying
from contract_lifecycle.web.pages.home import last_day_ahead

_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

_NOT_YET_CHECKED = Message("the server had just started, and had not yet checked these figures against the log")


class Question(NamedTuple):
    """What a download asks for: the view to read, the chosen day, and a filter."""

    view: AuditView
    on: date
    wanted: Filter  # The request's filter. Its `name` is an underlying's code, or the id of a series or of a fact.

    @property
    def name(self) -> str:
        return self.wanted.name


class _Table(NamedTuple):
    row_class: type
    rows: Sequence[Any]
    coverage_warning: Message | None = None
    rests_on_days: bool = False  # Whether the answer depends on the sources covering some days, so can be incomplete.
    market_days: market_scope.Days | None = None  # The days on which the whole market is asked about, if no name is.


def _table_for_period(
    q: Question, row_class: type, rows: Sequence[Any], start: date | None = None, end: date | None = None
) -> _Table:
    """Return the rows as a table, with a warning if the sources do not cover the days from `start` to `end`."""
    if not rows:
        check_name(q.view, q.name)
    coverage_warning = coverage_warnings.of_days(q.view, q.name, start, end)
    return _Table(row_class, rows, coverage_warning, True, market_scope.between(start, end))


def _contracts(q: Question) -> _Table:
    rows = list_contracts(q.view, q.name, within_reach(q.name, q.on))
    if not rows:
        return _table_for_period(q, Contract, rows, q.on, q.on)
    return _Table(Contract, rows, coverage_warnings.in_doubt(rows), True, market_scope.Days(q.on, q.on))


def _series(q: Question) -> _Table:
    rows = [*filter(None, [series.series_page(q.view, q.name, q.on)["followed"]])]
    return _Table(Followed, rows, coverage_warnings.in_doubt(rows), bool(rows))


def _steps(q: Question) -> _Table:
    series_page = series.series_page(q.view, q.name, q.on)
    return _Table(Step, series_page["steps"], coverage_warnings.in_doubt([series_page["periods"][-1].contract]), True)


def _tradability(q: Question) -> _Table:
    days = month_around(within_reach(q.name, q.on))
    table = _table_for_period(q, Tradability, list_tradability(q.view, q.name, *days), *days)
    return table._replace(market_days=market_scope.Days(*days, closed_days_too=True))


def _restricted(q: Question) -> _Table:
    """Return the contracts that are halted, or whose new listings are suspended, on the chosen day."""
    periods = list_periods(q.view, q.name, within_reach(q.name, q.on), q.on)
    ids = {p.contract.series_id for p in periods if p.contract.status == "halted" or not p.new_listings}
    rows = [contract for contract in list_contracts(q.view, q.name, q.on) if contract.series_id in ids]
    return _table_for_period(q, Contract, rows, q.on, q.on)


def _upcoming(q: Question) -> _Table:
    day_before, until = max(within_reach(q.name, q.on) - DAY, EARLIEST_DAY), last_day_ahead(q.on)
    rows = list_upcoming(q.view, q.name, day_before, days=(until - day_before).days)
    table = _table_for_period(q, Upcoming, [row for row in rows if row.date and row.date >= q.on], q.on, until)
    return table._replace(market_days=market_scope.up_to_today(q.on, q.on))


def _adjustments(q: Question) -> _Table:
    if not CODE.fullmatch(q.name):
        return _table_for_period(q, Adjustment, list_adjustments(q.view, q.name))
    rows = mergers.adjustments_with_mergers(q.view, q.name, get_succession(q.view, q.name))
    return _table_for_period(q, Adjustment, rows)


def _coverage(q: Question) -> _Table:
    days = (None, max(q.on, get_freshness(q.view, q.name).end or q.on)) if q.name else (q.on, q.on)
    return _table_for_period(q, Coverage, list_coverage(q.view, q.name, *days), *days)


def _stream(q: Question) -> _Table:
    """Return the lifecycle events of one underlying's history, or those of the whole market on the chosen day only.

    The whole market's history would hold up the server's other users.
    """
    first, last = (None, underlying.stream_end(q.on)) if q.name else (q.on, within_reach(None, q.on))
    rows = stream_rows.rows(list_lifecycle_events(q.view, q.name, first, last), company_names(q.view))
    return _table_for_period(q, stream_rows.StreamRow, rows, first, last)


def _correction(q: Question, with_changes: bool = True) -> Correction[Message]:
    logged, _ = journal.find(q.view, q.name)
    if not logged.supersedes:
        raise NotFoundError(Message("{id} is not a correction or a retraction", id=logged.id))
    return q.view.correction(logged, with_changes)


TABLES: dict[str, Callable[[Question], _Table]] = {
    "contracts": _contracts,
    "series": _series,
    "steps": _steps,
    "tradability": _tradability,
    "restricted": _restricted,
    "upcoming": _upcoming,
    "coverage": _coverage,
    "stream": _stream,
    "adjustments": _adjustments,
    "succession": lambda q: _table_for_period(q, Edge, get_succession(q.view, q.name).edges),
    "problems": lambda q: _Table(Problem, list_problems(q.view, q.name)),
    "restatements": lambda q: _Table(Restatement, list_restatements(q.view, q.name)),
    "sign-offs": lambda q: _Table(SignOff, list_sign_offs(q.view, q.name)),
    "underlyings": lambda q: _Table(Underlying, search_underlyings(q.view, q.name)),
    "events": lambda q: _Table(LoggedEvent, q.view.latest(q.wanted)[0][::-1]),
    "notice": lambda q: _Table(journal_rows.NoticeLine, journal_rows.notice_lines(journal.find(q.view, q.name)[0])),
    "changed-terms": lambda q: _Table(journal_rows.ChangedTerm, journal_rows.changed_terms(_correction(q, False))),
    "changed-contracts": lambda q: _Table(journal_rows.ChangedContract, journal_rows.changed_contracts(_correction(q))),
}


def download(table: str, as_workbook: bool, question: Question, address: str) -> Response:
    found = TABLES[table](question)
    if not found.rows and table in ("problems", "events", "restatements", "sign-offs"):
        check_in_the_log(question.view, question.name)
    stem = "-".join(filter(None, (table, re.sub("[^0-9A-Za-z-]", "", question.name)[:40], str(question.on))))
    headers = {"Content-Disposition": f'attachment; filename="{stem}.{"xlsx" if as_workbook else "csv"}"'}
    if not as_workbook:
        if found.row_class is Contract:
            found = found._replace(row_class=ContractRow, rows=contract_rows(found.rows))
        elif found.row_class is Adjustment:
            found = found._replace(row_class=AdjustmentRow, rows=adjustment_rows(found.rows))
        text = escaped(csv_text(found.rows, found.row_class), False)
        return Response(text.encode(errors="replace"), headers=headers, media_type="text/csv")
    notes = [found.coverage_warning] if found.coverage_warning else []
    if question.view.is_from_shared_tables:
        notes.append(_NOT_YET_CHECKED)
    if found.market_days and market_scope.is_of_the_market(question.name):
        notes.append(market_scope.in_words(market_scope.whole_market(question.view, found.market_days)))
    about = About(address, question.view.position, not found.coverage_warning if found.rests_on_days else None, notes)
    names = partial(company_names, question.view)
    shown = with_expiries_last(found.rows) if table == "upcoming" else found.rows
    sheets = [Worksheet(columns_of(shown, found.row_class, names), shown)]
    for title, columns, rows in journal_rows.extra_worksheets(found.rows, ()) if table == "events" else ():
        sheets.append(Worksheet(columns_of(rows, columns.row_class, names), rows, title))
    with TemporaryDirectory() as folder:
        write_workbook(sheets, about, path := Path(folder, "table.xlsx"))
        return Response(path.read_bytes(), headers=headers, media_type=_WORKBOOK)

"""Each table of the pages as a file, with the fields of the command that gives it."""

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
from contract_lifecycle.domain.model.underlyings import Underlying
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output import journal_rows, stream_rows
from contract_lifecycle.output.control_characters import escaped
from contract_lifecycle.output.files.about_sheet import About
from contract_lifecycle.output.files.csv_rows import csv_text
from contract_lifecycle.output.files.workbook import Sheet, write_workbook
from contract_lifecycle.output.wide_columns import columns_of
from contract_lifecycle.projections.answers.adjustments import Adjustment, Edge
from contract_lifecycle.projections.answers.changes import Upcoming
from contract_lifecycle.projections.answers.contracts import Contract, Followed, Tradability
from contract_lifecycle.projections.answers.coverage import Coverage, Problem
from contract_lifecycle.projections.answers.journal import Correction, LoggedEvent
from contract_lifecycle.queries.adjustments import get_succession, list_adjustments
from contract_lifecycle.queries.audit_page.audit_view import AuditView, Filter
from contract_lifecycle.queries.changes import list_upcoming
from contract_lifecycle.queries.checks import list_problems
from contract_lifecycle.queries.common import coverage_warnings
from contract_lifecycle.queries.common.names import check_name
from contract_lifecycle.queries.common.server_limits import within_reach
from contract_lifecycle.queries.common.source_coverage import get_freshness, list_coverage
from contract_lifecycle.queries.contracts import list_contracts, list_periods
from contract_lifecycle.queries.explanation import Step
from contract_lifecycle.queries.stream import list_lifecycle_events
from contract_lifecycle.queries.tradability import list_tradability
from contract_lifecycle.queries.underlyings import company_names, search_underlyings
from contract_lifecycle.web import journal_pages, page_contents

_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


class Question(NamedTuple):
    view: AuditView
    on: date
    wanted: Filter  # its name is an underlying's code, or the id of a series or an event

    @property
    def name(self) -> str:
        return self.wanted.name


class _Table(NamedTuple):
    kind: type
    rows: Sequence[Any]
    doubt: Message | None = None
    rests_on_days: bool = False


def _of_days(
    q: Question, kind: type, rows: Sequence[Any], start: date | None = None, end: date | None = None
) -> _Table:
    if not rows:
        check_name(q.view, q.name)
    doubt = coverage_warnings.of_days(q.view, q.name, start, end)
    return _Table(kind, rows, doubt, True)


def _contracts(q: Question) -> _Table:
    rows = list_contracts(q.view, q.name, within_reach(q.name, q.on))
    if not rows:
        return _of_days(q, Contract, rows, q.on, q.on)
    return _Table(Contract, rows, coverage_warnings.incomplete(rows), True)


def _series(q: Question) -> _Table:
    rows = [*filter(None, [page_contents.series(q.view, q.name, q.on)["followed"]])]
    return _Table(Followed, rows, coverage_warnings.incomplete(rows), bool(rows))


def _steps(q: Question) -> _Table:
    told = page_contents.series(q.view, q.name, q.on)
    return _Table(Step, told["steps"], coverage_warnings.incomplete([told["life"][-1].contract]), True)


def _tradability(q: Question) -> _Table:
    days = month_around(within_reach(q.name, q.on))
    return _of_days(q, Tradability, list_tradability(q.view, q.name, *days), *days)


def _restricted(q: Question) -> _Table:
    periods = list_periods(q.view, q.name, within_reach(q.name, q.on), q.on)
    ids = {p.contract.series_id for p in periods if p.contract.status == "halted" or not p.new_listings}
    rows = [contract for contract in list_contracts(q.view, q.name, q.on) if contract.series_id in ids]
    return _of_days(q, Contract, rows, q.on, q.on)


def _upcoming(q: Question) -> _Table:
    eve, until = max(within_reach(q.name, q.on) - DAY, EARLIEST_DAY), page_contents.last_day_ahead(q.on)
    rows = list_upcoming(q.view, q.name, eve, days=(until - eve).days)
    return _of_days(q, Upcoming, [row for row in rows if row.date and row.date >= q.on], q.on, until)


def _coverage(q: Question) -> _Table:
    days = (None, max(q.on, get_freshness(q.view, q.name).end or q.on)) if q.name else (q.on, q.on)
    return _of_days(q, Coverage, list_coverage(q.view, q.name, *days), *days)


def _stream(q: Question) -> _Table:
    """Of the whole market only the day, since its history would hold up every other reader."""
    first, last = (None, page_contents.stream_end(q.on)) if q.name else (q.on, within_reach(None, q.on))
    return _of_days(
        q, stream_rows.StreamRow, stream_rows.rows(list_lifecycle_events(q.view, q.name, first, last)), first, last
    )


def _correction(q: Question, with_changes: bool = True) -> Correction[Message]:
    event, _ = journal_pages.find(q.view, q.name)
    if not event.supersedes:
        raise NotFoundError(Message("{id} is not a correction or a retraction", id=event.id))
    return q.view.correction(event, with_changes)


TABLES: dict[str, Callable[[Question], _Table]] = {
    "contracts": _contracts,
    "series": _series,
    "steps": _steps,
    "tradability": _tradability,
    "restricted": _restricted,
    "upcoming": _upcoming,
    "coverage": _coverage,
    "stream": _stream,
    "adjustments": lambda q: _of_days(q, Adjustment, list_adjustments(q.view, q.name)),
    "succession": lambda q: _of_days(q, Edge, get_succession(q.view, q.name).edges),
    "problems": lambda q: _Table(Problem, list_problems(q.view, q.name)),
    "underlyings": lambda q: _Table(Underlying, search_underlyings(q.view, q.name)),
    "events": lambda q: _Table(LoggedEvent, q.view.latest(q.wanted)[0][::-1]),
    "notice": lambda q: _Table(journal_rows.NoticeLine, journal_rows.of_notice(journal_pages.find(q.view, q.name)[0])),
    "changed-terms": lambda q: _Table(journal_rows.ChangedTerm, journal_rows.changed_terms(_correction(q, False))),
    "changed-contracts": lambda q: _Table(journal_rows.ChangedContract, journal_rows.changed_contracts(_correction(q))),
}


def download(table: str, as_workbook: bool, question: Question, address: str) -> Response:
    found = TABLES[table](question)
    if not found.rows and table in ("problems", "events"):
        journal_pages.check_known(question.view, question.name)
    stem = "-".join(filter(None, (table, re.sub("[^0-9A-Za-z-]", "", question.name)[:40], str(question.on))))
    headers = {"Content-Disposition": f'attachment; filename="{stem}.{"xlsx" if as_workbook else "csv"}"'}
    if not as_workbook:
        text = escaped(csv_text(found.rows, found.kind), False)
        return Response(text.encode(errors="replace"), headers=headers, media_type="text/csv")
    notes = [found.doubt] if found.doubt else []
    about = About(address, question.view.position, not found.doubt if found.rests_on_days else None, notes)
    names = partial(company_names, question.view)
    sheets = [Sheet(columns_of(found.rows, found.kind, names), found.rows)]
    for title, columns, rows in journal_rows.tables(found.rows, ()) if table == "events" else ():
        sheets.append(Sheet(columns_of(rows, columns.row_class, names), rows, title))
    with TemporaryDirectory() as folder:
        write_workbook(sheets, about, path := Path(folder, "table.xlsx"))
        return Response(path.read_bytes(), headers=headers, media_type=_WORKBOOK)

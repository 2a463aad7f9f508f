"""Applying new records to the tables: run the engine for each family that they change, and write its projections."""

import sqlite3
from collections.abc import Iterable, Sequence
from contextlib import closing
from datetime import date

from contract_lifecycle.domain.facts.stored.streams import COVERAGE, DAILY_FILES, MARKET
from contract_lifecycle.domain.model.calendar import calendar_with
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.language.messages import Message
from contract_lifecycle.language.progress import Progress
from contract_lifecycle.projections import all_projections, checkpoint, problems, tradability, underlyings
from contract_lifecycle.projections.common.projection import FamilyRows, Tables
from contract_lifecycle.projections.coverage import disputes, gaps
from contract_lifecycle.projections.journal import families, recorded_facts, sign_offs, writer
from contract_lifecycle.projections.journal.daily_files import daily_row_ids, whole_report_days
from contract_lifecycle.replay import daily_short_cut, omitted_actions
from contract_lifecycle.replay.earlier_contracts import EarlierContracts, KeptContracts
from contract_lifecycle.replay.fact_loader import FactLoader
from contract_lifecycle.replay.log.hash_chain import GENESIS
from contract_lifecycle.replay.sign_offs import restated
from contract_lifecycle.replay.workers.journal_jobs import JournalJobs
from contract_lifecycle.replay.workers.pool import Workers

_MOST_AMENDMENTS_KEPT = 10


def start(db: sqlite3.Connection, horizon: date) -> Tables:
    """Create and return the tables of an empty log, inside the caller's transaction."""
    all_projections.create(db)
    tables = Tables(db, db, 0, GENESIS, horizon, calendar_with())
    tradability.write_days(tables)
    checkpoint.write(tables)
    return tables


def apply(
    tables: Tables, records: Iterable[Record], progress: Progress, workers: Workers, kept: KeptContracts | None = None
) -> Tables:
    """Apply the records that follow the tables' position, inside the caller's transaction. Return the new tables."""
    added = writer.add(tables.journal, records)
    changed, in_daily_files, covered = added.changed, added.in_daily_files, added.covered
    last = recorded_facts.last(tables.journal)
    if last is None or last[0] == tables.position:
        return tables
    signed = sign_offs.signed_after(tables, tables.position) if sign_offs.EVENT in added.kinds else set()
    if kept is not None and tables.position and len(added.amendments) <= _MOST_AMENDMENTS_KEPT:
        # What an amendment changed is often asked next. The contracts before it are still in the tables, and to keep
        # them now saves a run of the engine then.
        for family in families.families(tables.journal, {amendment.stream for amendment in added.amendments}):
            EarlierContracts(tables, kept).at(tables.position, family)
    tables = tables._replace(position=last[0], digest=last[1])
    if reports_since := whole_report_days.update(tables):
        # A whole report is evidence about every family, like a whole list, whose rows are in the market's stream.
        in_daily_files[MARKET] = min(reports_since, in_daily_files.get(MARKET, date.max))
    loader = FactLoader(tables, added.parsed)
    # Each sync extends the known calendar. That changes no lifecycle event, so only the table of days is written again.
    if MARKET in changed or tables.calendar.known_until != loader.calendar.known_until:
        tables = tables._replace(calendar=loader.calendar)
        tradability.write_days(tables)
    is_all_changed = MARKET in changed or DAILY_FILES in changed
    if is_all_changed or COVERAGE in changed | covered:
        all_projections.write_shared(tables)
    elif _may_change_shared_problems(tables, added):
        problems.write_shared(tables)
        disputes.write_acceptances(tables)
    if not is_all_changed:
        changed |= omitted_actions.streams_affected(tables, loader, added)
    touched = {
        *changed,
        *in_daily_files,
        *covered,
        *signed,
        *(underlyings.prefixes(tables.db) if MARKET in in_daily_files else ()),
    }
    earlier, with_news = EarlierContracts(tables, kept), []
    for family in list(families.families(tables.journal, None if is_all_changed else touched)):
        since = min((in_daily_files[stream] for stream in (*family, MARKET) if stream in in_daily_files), default=None)
        if (
            is_all_changed
            or not changed.isdisjoint(family)
            or (since and not daily_short_cut.record_if_no_news(tables, family, loader, since))
        ):
            with_news.append(family)
            continue
        if not covered.isdisjoint(family):
            gaps.write_for_family(tables, family)
        if not signed.isdisjoint(family):
            restated.write(tables, earlier, family)
    with closing(JournalJobs(tables, loader, workers)) as jobs:
        _write_families(tables, jobs, earlier, with_news, progress)
        numbers = daily_row_ids.files_without_ids(tables.journal)
        daily_row_ids.add(tables.journal, zip(numbers, jobs.map(_row_ids, numbers), strict=True))
    checkpoint.write(tables)
    return tables


def _may_change_shared_problems(tables: Tables, added: writer.Added) -> bool:
    """Return whether the new records may open, close or accept a problem without a run of the engine."""
    if added.amendments or added.kinds & {"accepted", "fetched", "unread_announcement"}:
        return True
    return bool(added.report_days) and (
        not all(map(tables.calendar.is_open, added.report_days)) or problems.has_any_shared(tables.db)
    )


def write(
    tables: Tables,
    loader: FactLoader,
    wanted: Sequence[frozenset[str]],
    progress: Progress,
    workers: Workers,
    kept: KeptContracts,
) -> None:
    """Run the engine for the wanted families, and write their projections into a view's temporary tables.

    No checkpoint is written, since those tables are never brought up to date with later records.
    """
    with closing(JournalJobs(tables, loader, workers)) as jobs:
        _write_families(tables, jobs, EarlierContracts(tables, kept), wanted, progress)


def _write_families(
    tables: Tables, jobs: JournalJobs, earlier: EarlierContracts, wanted: Sequence[frozenset[str]], progress: Progress
) -> None:
    """Write the families' rows in the order given, so that the tables are the same however many workers there are."""
    results = jobs.map(_family_rows, wanted)
    for done, family in enumerate(wanted):
        progress(Message("Folding"), done, len(wanted))
        all_projections.write_rows(tables, family, next(results))
        restated.write(tables, earlier, family)


def _family_rows(tables: Tables, loader: FactLoader, family: frozenset[str]) -> list[FamilyRows]:
    return all_projections.family_rows(family, loader.outcome(family), tables.horizon)


def _row_ids(tables: Tables, _: FactLoader, file_number: int) -> bytes:
    return daily_row_ids.compute(tables.journal, file_number)

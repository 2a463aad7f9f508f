"""The list of all projections. To add a projection, write a module that defines PROJECTION, and list it here."""

import sqlite3
from collections.abc import Collection, Iterable
from datetime import date
from typing import TYPE_CHECKING

from contract_lifecycle.projections import (
    adjustments,
    checkpoint,
    contracts,
    last_news,
    last_seen,
    problems,
    stream,
    succession,
    tradability,
    underlyings,
)
from contract_lifecycle.projections.common.projection import FamilyRows, Tables
from contract_lifecycle.projections.coverage import disputes, gaps
from contract_lifecycle.projections.journal import writer
from contract_lifecycle.projections.journal.daily_files import whole_report_days

if TYPE_CHECKING:
    from contract_lifecycle.domain.outcome.family_outcome import Outcome

PROJECTIONS = (
    checkpoint.PROJECTION,
    writer.PROJECTION,
    whole_report_days.PROJECTION,
    stream.PROJECTION,
    last_seen.PROJECTION,
    last_news.PROJECTION,
    gaps.PROJECTION,
    disputes.PROJECTION,
    contracts.PROJECTION,
    adjustments.PROJECTION,
    succession.PROJECTION,
    tradability.PROJECTION,
    underlyings.PROJECTION,
    problems.PROJECTION,
)


def family_rows(family: Collection[str], outcome: "Outcome", horizon: date) -> list[FamilyRows]:
    """Return a family's rows in every projection, given the engine's outcome for it."""
    makers = (projection.family_rows for projection in PROJECTIONS if projection.family_rows)
    return [rows for make in makers for rows in make(family, outcome, horizon)]


def write_rows(t: Tables, family: Collection[str], all_rows: Iterable[FamilyRows]) -> None:
    """Replace a family's rows in every projection with those that `family_rows` gave."""
    for rows in all_rows:
        rows.write(t.db, family)
    gaps.write_for_family(t, family)


def write_family(t: Tables, family: Collection[str], outcome: "Outcome") -> None:
    write_rows(t, family, family_rows(family, outcome, t.horizon))


def write_shared(t: Tables) -> None:
    """Rewrite the rows that come from the whole market's facts, and from no one family."""
    gaps.write_shared(t)
    problems.write_shared(t)
    disputes.write_acceptances(t)


def create(connection: sqlite3.Connection) -> None:
    """Drop every table and view in the database, and create those of all the projections, empty."""
    # Imported here to keep start-up fast: sqlite-utils is slow to load, and only a rebuild needs it.
    from sqlite_utils import Database

    db = Database(connection, execute_plugins=False, recursive_triggers=False)
    for view in db.views:
        view.drop()
    for old in db.tables:
        if not old.name.startswith("sqlite_"):
            old.drop()
    for projection in PROJECTIONS:
        for table in projection.tables:
            table.create(db)
        for name, sql in projection.views.items():
            db.create_view(name, sql)

"""What `sync` records about today's tables of actions: the day that they speak for, their rows, and their coverage.

TAIFEX's table of adjustments and the stock exchanges' previews bear no date. So they are dated by the daily reports and
the table of adjusted contracts that came with them.
"""

from collections.abc import Iterable
from datetime import date, timedelta

from contract_lifecycle.domain.evidence.tables import parts
from contract_lifecycle.domain.evidence.tables.borne_out import day_of_the_tables
from contract_lifecycle.domain.facts.coverage import ComingActions
from contract_lifecycle.domain.model.calendar import DAY, LAST_DAY, Calendar
from contract_lifecycle.domain.records.whole_tables import WholeTable
from contract_lifecycle.exchanges import api_tables
from contract_lifecycle.exchanges.api_tables import ApiTable
from contract_lifecycle.exchanges.client import FetchError
from contract_lifecycle.exchanges.history.missing_data import stored_calendar
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.coverage import tables_in_log
from contract_lifecycle.readers.drafts import Reading, TableScope
from contract_lifecycle.readers.exchange_tables import table_claims
from contract_lifecycle.replay.store import Store

TABLES = (api_tables.ADJUSTMENTS, *api_tables.PREVIEWS)
_PAST_ROWS_STAY = timedelta(days=30)  # TAIFEX keeps a row for about three months, so surely for this long.
_MOST_CALLED_OFF = 3  # More coming actions than this are not all called off between two fetches.


def dated(readings: Iterable[Reading], today: date, calendar: Calendar) -> tuple[date | None, Message | None]:
    """Return the day that today's tables speak for, or None if none is dated, with any warning about that."""
    days = [fact.date for r in readings for _, fact in r.facts if fact.event in ("daily_report", "adjusted_terms")]
    if not days:
        warning = Message("no table of today bears a date, so they may be stale, and cover no day")
        return None, warning if calendar.is_open(today) else None
    if (as_of := day_of_the_tables(max(days), today, calendar)) < today:
        return as_of, Message(
            "TAIFEX's tables are stale: the latest is of {day}, so they cover no later day", day=as_of
        )
    return as_of, None


def check_not_wrongly_empty(store: Store, table: ApiTable, reading: Reading, today: date) -> None:
    """Raise FetchError if a table of actions has no rows, though its last fetch had some that should still be there."""
    if table not in TABLES or reading.facts:
        return
    fetches = _fetches(store, table)
    past, coming = (
        max((w for w in fetches if w.is_coming == is_coming), key=lambda w: w.edition or (), default=None)
        for is_coming in (False, True)
    )
    still_due = sum(line.count(" ") for line in (coming and coming.rows) or () if line[:10] > str(today))
    if still_due > _MOST_CALLED_OFF or (past and any(day >= today - _PAST_ROWS_STAY for day in past.row_days)):
        raise FetchError(Message("the table is empty, though its last fetch had rows that should still be there"))


def _fetches(store: Store, table: ApiTable) -> list[WholeTable]:
    return store.read_if_any(lambda t: [w for w in tables_in_log.read(t) if _is_a_fetch_of(table, w)]) or []


def _is_a_fetch_of(table: ApiTable, whole: WholeTable) -> bool:
    is_announcing = whole.is_coming or whole.publisher == "TAIFEX"
    return is_announcing and whole.publisher == table.publisher and bool(whole.edition)


def add_claims(store: Store, table: ApiTable, reading: Reading, as_of: date | None, today: date) -> None:
    """Add the facts that say which actions the table has. `as_of` is None if nothing dates today's tables.

    Only TAIFEX's table covers any day, since it keeps its past rows. It covers from its first row, as nothing shows
    that it reaches further back. A preview says what was announced, and not what took place.
    """
    facts, day = [fact for _, fact in reading.facts], as_of or today
    coming = ComingActions(
        event="coming_actions",
        date=day + DAY,
        publisher=table.publisher,
        rows=parts.stored_rows(facts, day + DAY, LAST_DAY),
        as_of=day,
    )
    reading.facts.append(("", coming))
    if table != api_tables.ADJUSTMENTS or not as_of:
        return
    doubt: Message | None
    # A failing service also answers with no rows, so an empty table does not cover a day that had an action.
    if not facts and _has_announced_for(store, as_of):
        doubt = Message("it is empty, though an earlier fetch had an action for {day}", day=as_of)
    else:
        scope = TableScope("TAIFEX", None, min([as_of, *(fact.date for fact in facts)]), as_of)
        claims = table_claims.claims_of(scope, facts, as_of)
        reading.facts += (("", fact) for fact in claims.facts)
        doubt = claims.doubt
    if doubt:
        reading.warnings.append(
            Message("{label}: it does not cover every day, since {doubt}", label=reading.label, doubt=doubt)
        )


def _has_announced_for(store: Store, day: date) -> bool:
    """Return whether any fetch of TAIFEX's table had an action that takes effect on the day."""
    earliest = stored_calendar(store).earliest_date_effective_on(day)
    return any(earliest <= dated <= day for w in _fetches(store, api_tables.ADJUSTMENTS) for dated in w.row_days)

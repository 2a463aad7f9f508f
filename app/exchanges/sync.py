"""`sync`: fetch today's tables from the exchanges' APIs, import those that can be read in full, and catch up."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path

from contract_lifecycle.exchanges import announced_actions, api_tables, latest_announcements, missed_days
from contract_lifecycle.exchanges.answers import Backfilled, Synced
from contract_lifecycle.exchanges.api_tables import ApiTable
from contract_lifecycle.exchanges.client import Client, FetchError, Host
from contract_lifecycle.exchanges.history.asking import BackfillContext
from contract_lifecycle.exchanges.history.missing_data import stored_calendar
from contract_lifecycle.exchanges.history.request_totals import fetch_faults
from contract_lifecycle.exchanges.raw_replies import RawReplies
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import UNRECOGNISED, Reading
from contract_lifecycle.readers.taifex import underlying_list
from contract_lifecycle.readers.users.arguments import today
from contract_lifecycle.recording import imports
from contract_lifecycle.recording.answers import Imported
from contract_lifecycle.recording.known_codes import known_codes
from contract_lifecycle.replay.store import Store


def sync(
    store: Store, urls: Mapping[str, str], client: Client, pace: float | None, evidence: RawReplies, by: str
) -> list[Synced[Message]]:
    context = BackfillContext(store, client, missed_days.web_hosts(urls, pace), evidence, by)
    hosts = api_tables.hosts(urls)
    known, day = known_codes(store), today()  # the day is read first, as fetching may run past midnight
    kept_up_from = missed_days.first_day_kept_up(store)
    readings: dict[ApiTable, Reading] = {}
    reply_paths: dict[ApiTable, str] = {}
    errors: dict[ApiTable, Message] = {}
    for done, table in enumerate(api_tables.TABLES):
        store.progress(Message("Fetching {name}", name=table.name), done, len(api_tables.TABLES))
        try:
            body = client.fetch(hosts[table.publisher], table.path).body
            reply_paths[table] = evidence.keep(body)
            reading = api_tables.read(table, body, reply_paths[table], day, known)
            announced_actions.check_not_wrongly_empty(store, table, reading, day)
            readings[table] = reading
        except FetchError as error:
            errors[table] = message_of(error)
    catch_up, optional, recorded, staleness = [], [], [], None
    if readings:
        as_of, staleness = announced_actions.dated(readings.values(), day, stored_calendar(store))
        for table, reading in readings.items():
            if table in announced_actions.TABLES:
                announced_actions.add_claims(store, table, reading, as_of, day)
            elif table.kind == underlying_list.KIND and as_of and as_of < day:
                # A list bears no date, so a stale one is read again as a list of the tables' own day.
                readings[table] = api_tables.read(table, Path(reading.path).read_bytes(), reading.path, as_of, known)
        catch_up = missed_days.fetch_missing_sizes(context, readings.values(), day)
        recorded = imports.record_readings(store, list(readings.values()), by)
        catch_up += missed_days.fetch_missed_days(context, kept_up_from, as_of, day)
        dated = min(as_of or day, day)  # The position limits bear no date either.
        optional = [_fetch_optional(context, hosts[t.publisher], t, dated, day) for t in api_tables.OPTIONAL_TABLES]
        optional += latest_announcements.fetch_announcements(context, kept_up_from, day)
    results = dict(zip(readings, recorded, strict=True))
    nothing = Imported("", UNRECOGNISED, 0, 0, 0, 0, ())
    rows = [
        Synced(
            table.name,
            table in results,
            r.new,
            r.known,
            r.waiting,
            r.warnings,
            errors.get(table),
            reply_paths.get(table),
        )
        for table in api_tables.TABLES
        for r in [results.get(table, nothing)]
    ]
    if staleness:
        rows[0] = replace(rows[0], warnings=(staleness, *rows[0].warnings))
    rows = _with_catch_up(rows, catch_up)
    # Equal errors share one warning, which names only the first table. Each optional table must be named.
    for name in dict.fromkeys(row.table for row in optional):
        rows = _with_catch_up(rows, [row for row in optional if row.table == name])
    return rows


def _fetch_optional(
    context: BackfillContext, api: Host, table: ApiTable, dated: date, today: date
) -> Backfilled[Message]:
    """Fetch and record a table that cannot fail a sync. `dated` is its day, if it states none."""
    row: Backfilled[Message] = Backfilled(table.name, today, today, None, "failed")
    try:
        body = context.client.fetch(api, table.path).body
        row = replace(row, evidence=(path := context.raw_replies.keep(body)))
        reading = api_tables.read(table, body, path, dated, known_codes(context.store))
    except FetchError as error:
        return replace(row, error=message_of(error))
    (r,) = imports.record_readings(context.store, [reading], context.by)
    return replace(row, status="recorded", new=r.new, known=r.known, waiting=r.waiting, warnings=r.warnings)


def _with_catch_up(rows: list[Synced[Message]], catch_up: list[Backfilled[Message]]) -> list[Synced[Message]]:
    """Return the results of today's tables, followed by those of the other requests that were recorded.

    Only today's tables can fail a sync. Any other request that fails becomes a warning on the first result, and the
    next sync tries it again.
    """
    rows[0] = replace(rows[0], warnings=(*rows[0].warnings, *fetch_faults(catch_up)))
    recorded = (row for row in catch_up if row.status == "recorded")
    return rows + [Synced(r.table, True, r.new, r.known, r.waiting, r.warnings, None, r.evidence) for r in recorded]

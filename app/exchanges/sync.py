"""`sync`: fetch today's tables from the exchanges' APIs, import those that can be read in full, and catch up."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from contract_lifecycle.domain.facts.coverage import Complete
from contract_lifecycle.domain.model.action_tables import ActionTable
from contract_lifecycle.domain.model.calendar import DAY, LAST_DAY
from contract_lifecycle.exchanges import api_tables, missed_days
from contract_lifecycle.exchanges.answers import Backfilled, Synced
from contract_lifecycle.exchanges.api_tables import ApiTable
from contract_lifecycle.exchanges.client import Client, FetchError
from contract_lifecycle.exchanges.history.fetcher import BackfillContext
from contract_lifecycle.exchanges.history.request_totals import fetch_faults
from contract_lifecycle.exchanges.raw_replies import RawReplies
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import UNRECOGNISED, Reading, TableScope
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
            _note_coverage(table, reading, day)
            readings[table] = reading
        except FetchError as error:
            errors[table] = message_of(error)
    catch_up, recorded = [], []
    if readings:
        catch_up = missed_days.fetch_missing_sizes(context, readings.values(), day)
        recorded = imports.record_readings(store, list(readings.values()), by)
        catch_up += missed_days.fetch_missed_days(context, kept_up_from, day)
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
    return _with_catch_up(rows, catch_up)


def _with_catch_up(rows: list[Synced[Message]], catch_up: list[Backfilled[Message]]) -> list[Synced[Message]]:
    """Return the results of today's tables, followed by those of the catch-up requests that were recorded.

    Only today's tables can fail a sync. A failed catch-up request becomes a warning on the first result, and the next
    sync tries it again.
    """
    rows[0] = replace(rows[0], warnings=(*rows[0].warnings, *fetch_faults(catch_up)))
    recorded = (row for row in catch_up if row.status == "recorded")
    return rows + [Synced(r.table, True, r.new, r.known, r.waiting, r.warnings, None, r.evidence) for r in recorded]


def _note_coverage(table: ApiTable, reading: Reading, day: date) -> None:
    """Replace the reading's claims of coverage with one that runs from the table's earliest row to today.

    Nothing shows that the table reaches further back, and more actions may yet be announced for later days.
    """
    reading.facts = [(where, fact) for where, fact in reading.facts if not isinstance(fact, Complete)]
    if table in (api_tables.ADJUSTMENTS, *api_tables.PREVIEWS):
        publisher = table.publisher
        actions: ActionTable | None = None if table == api_tables.ADJUSTMENTS else "ex_rights"
        days = [fact.date for _, fact in reading.facts]
        # TAIFEX's table keeps past rows, so it covers today. TWSE's and TPEx's tables of coming actions may already
        # have dropped today's rows.
        if publisher == "TAIFEX":
            days.append(day)
        reading.scopes = [TableScope(publisher, actions, min(*days, day + DAY), LAST_DAY)] if days else []
        if days and min(days) <= day:
            whole = Complete(event="complete", date=min(days), until=day, actions=actions, publisher=publisher)
            reading.facts.append(("", whole))

"""`sync`: fetch today's tables from the exchanges' APIs, import those that can be read in full, and catch up."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from hashlib import sha256
from typing import NamedTuple

from contract_lifecycle.domain.facts.base import Publisher
from contract_lifecycle.domain.facts.coverage import Complete
from contract_lifecycle.domain.model.action_tables import ActionTable
from contract_lifecycle.domain.model.calendar import DAY, LAST_DAY, calendar_with
from contract_lifecycle.exchanges import missed_days
from contract_lifecycle.exchanges.answers import Backfilled, Synced
from contract_lifecycle.exchanges.client import Client, FetchError, Host, given_base_url
from contract_lifecycle.exchanges.history.fetcher import BackfillContext
from contract_lifecycle.exchanges.history.request_totals import fetch_faults
from contract_lifecycle.exchanges.raw_replies import RawReplies, check_contract_kind, read_reply
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import UNRECOGNISED, Reading, TableScope
from contract_lifecycle.readers.exchange_tables import empty_replies, ex_rights
from contract_lifecycle.readers.leading_zeros import KnownCodes
from contract_lifecycle.readers.taifex import (
    contract_adj,
    daily_market_report,
    ssf_adjusted_info,
    underlying_list,
)
from contract_lifecycle.readers.users.arguments import today
from contract_lifecycle.recording import imports
from contract_lifecycle.recording.answers import Imported
from contract_lifecycle.recording.known_codes import known_codes
from contract_lifecycle.replay.store import Store

BASES = {
    "taifex": "https://openapi.taifex.com.tw/v1",
    "twse": "https://openapi.twse.com.tw/v1",
    "tpex": "https://www.tpex.org.tw/openapi/v1",
}
_EMPTY_JSON = re.compile(rb"(\xef\xbb\xbf)?\s*\[\s*(\{\s*\}\s*)?\]\s*")


class _ApiTable(NamedTuple):
    exchange: str
    path: str
    kind: Message
    contracts: str | None = None  # "future" or "option", if the table may name only that kind of contract
    # For a table of actions: its publisher, and the kind of action that it covers, where None means every kind.
    covers: tuple[Publisher, ActionTable | None] | None = None

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]


_TABLES = (
    _ApiTable("taifex", "SSFLists", underlying_list.KIND, "future"),
    _ApiTable("taifex", "SSOLists", underlying_list.KIND, "option"),
    _ApiTable("taifex", "ContractAdj", contract_adj.LAYOUT.kind, covers=("TAIFEX", None)),
    _ApiTable("taifex", "SSFAdjustedInfo", ssf_adjusted_info.LAYOUT.kind),
    _ApiTable("taifex", "DailyMarketReportFut", daily_market_report.LAYOUT.kind, "future"),
    _ApiTable("taifex", "DailyMarketReportOpt", daily_market_report.LAYOUT.kind, "option"),
    _ApiTable("twse", "exchangeReport/TWT48U_ALL", ex_rights.KIND, covers=("TWSE", "ex_rights")),
    _ApiTable("tpex", "tpex_exright_prepost", ex_rights.KIND, covers=("TPEx", "ex_rights")),
)


def sync(
    store: Store, urls: Mapping[str, str], client: Client, pace: float | None, evidence: RawReplies, by: str
) -> list[Synced[Message]]:
    context = BackfillContext(store, client, missed_days.web_hosts(urls, pace), evidence, by)
    hosts = {name: Host(name.upper(), given_base_url(urls, name) or base) for name, base in BASES.items()}
    known, day = known_codes(store), today()  # the day is read first, as fetching may run past midnight
    kept_up_from = missed_days.first_day_kept_up(store)
    readings: dict[_ApiTable, Reading] = {}
    reply_paths: dict[_ApiTable, str] = {}
    errors: dict[_ApiTable, Message] = {}
    for done, table in enumerate(_TABLES):
        store.progress(Message("Fetching {name}", name=table.name), done, len(_TABLES))
        try:
            body = client.fetch(hosts[table.exchange], table.path)
            reply_paths[table] = evidence.keep(body)
            reading = Reading(reply_paths[table], day, table.name, sha256(body).hexdigest(), fetched_on=day)
            may_be_empty = _may_be_empty(table, day)
            if not (may_be_empty and _EMPTY_JSON.fullmatch(body)):
                _read(table, reading, known, may_be_empty)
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
        for table in _TABLES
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


def _may_be_empty(table: _ApiTable, day: date) -> bool:
    """Return whether the table may rightly have no rows on the day.

    A quiet season has no actions, and a closed day has no report, but a list of underlyings is never empty.
    """
    if table.kind == daily_market_report.LAYOUT.kind:
        return not calendar_with().is_open(day)
    return table.kind != underlying_list.KIND


def _read(table: _ApiTable, reading: Reading, known: Callable[[], KnownCodes], may_be_empty: bool) -> None:
    """Read a reply into `reading`, and raise FetchError unless it is the table that was asked for."""
    read_reply(reading, known)
    if may_be_empty and reading.kind in (empty_replies.NO_ROWS, empty_replies.EMPTY_PAGE):
        return
    if reading.kind != table.kind:
        raise FetchError(Message("the reply is {kind}, so the service may have changed", kind=reading.kind))
    check_contract_kind(reading, table.contracts)
    if not (reading.facts or reading.skipped or may_be_empty):
        raise FetchError(Message("the table is empty"))


def _note_coverage(table: _ApiTable, reading: Reading, day: date) -> None:
    """Replace the reading's claims of coverage with one that runs from the table's earliest row to today.

    Nothing shows that the table reaches further back, and more actions may yet be announced for later days.
    """
    reading.facts = [(where, fact) for where, fact in reading.facts if not isinstance(fact, Complete)]
    if table.covers:
        publisher, actions = table.covers
        days = [fact.date for _, fact in reading.facts]
        # TAIFEX's table keeps past rows, so it covers today. TWSE's and TPEx's tables of coming actions may already
        # have dropped today's rows.
        if publisher == "TAIFEX":
            days.append(day)
        reading.scopes = [TableScope(publisher, actions, min(*days, day + DAY), LAST_DAY)] if days else []
        if days and min(days) <= day:
            whole = Complete(event="complete", date=min(days), until=day, actions=actions, publisher=publisher)
            reading.facts.append(("", whole))

"""`sync`: fetch today's tables, and import those that can be read in full."""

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
from contract_lifecycle.exchanges.client import Client, FetchError, Host, chosen
from contract_lifecycle.exchanges.history.fetcher import BackfillContext
from contract_lifecycle.exchanges.history.request_totals import fetch_faults
from contract_lifecycle.exchanges.raw_replies import RawReplies, check_sort, read_reply
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import UNRECOGNISED, Reading, TableScope
from contract_lifecycle.readers.exchange_tables import empty_replies, ex_rights
from contract_lifecycle.readers.leading_zeros import Known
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
_NO_OBJECTS = re.compile(rb"(\xef\xbb\xbf)?\s*\[\s*(\{\s*\}\s*)?\]\s*")


class _Table(NamedTuple):
    exchange: str
    path: str
    kind: Message
    contracts: str | None = None  # the one kind of contract that it may name
    covers: tuple[Publisher, ActionTable | None] | None = None  # whose actions it holds, and which; None is every kind

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]


_TABLES = (
    _Table("taifex", "SSFLists", underlying_list.KIND, "future"),
    _Table("taifex", "SSOLists", underlying_list.KIND, "option"),
    _Table("taifex", "ContractAdj", contract_adj.LAYOUT.kind, covers=("TAIFEX", None)),
    _Table("taifex", "SSFAdjustedInfo", ssf_adjusted_info.LAYOUT.kind),
    _Table("taifex", "DailyMarketReportFut", daily_market_report.LAYOUT.kind, "future"),
    _Table("taifex", "DailyMarketReportOpt", daily_market_report.LAYOUT.kind, "option"),
    _Table("twse", "exchangeReport/TWT48U_ALL", ex_rights.KIND, covers=("TWSE", "ex_rights")),
    _Table("tpex", "tpex_exright_prepost", ex_rights.KIND, covers=("TPEx", "ex_rights")),
)


def sync(
    store: Store, urls: Mapping[str, str], client: Client, pace: float | None, evidence: RawReplies, by: str
) -> list[Synced[Message]]:
    means = BackfillContext(store, client, missed_days.web_hosts(urls, pace), evidence, by)
    hosts = {name: Host(name.upper(), chosen(urls, name) or base) for name, base in BASES.items()}
    known, day = known_codes(store), today()  # before the fetch, which may run past midnight
    kept_up_from = missed_days.first_day_kept_up(store)
    readings: dict[_Table, Reading] = {}
    kept: dict[_Table, str] = {}
    errors: dict[_Table, Message] = {}
    for done, table in enumerate(_TABLES):
        store.progress(Message("Fetching {name}", name=table.name), done, len(_TABLES))
        try:
            body = client.fetch(hosts[table.exchange], table.path)
            kept[table] = evidence.keep(body)
            reading = Reading(kept[table], day, table.name, sha256(body).hexdigest(), fetched=day)
            may_be_empty = _may_be_empty(table, day)
            if not (may_be_empty and _NO_OBJECTS.fullmatch(body)):
                _read(table, reading, known, may_be_empty)
            _note_coverage(table, reading, day)
            readings[table] = reading
        except FetchError as error:
            errors[table] = message_of(error)
    more, recorded = [], []
    if readings:
        more = missed_days.sizes(means, readings.values(), day)
        recorded = imports.record_readings(store, list(readings.values()), by)
        more += missed_days.missed_days(means, kept_up_from, day)
    results = dict(zip(readings, recorded, strict=True))
    nothing = Imported("", UNRECOGNISED, 0, 0, 0, 0, ())
    rows = [
        Synced(table.name, table in results, r.new, r.known, r.waiting, r.warnings, errors.get(table), kept.get(table))
        for table in _TABLES
        for r in [results.get(table, nothing)]
    ]
    return _with_catch_up(rows, more)


def _with_catch_up(rows: list[Synced[Message]], more: list[Backfilled[Message]]) -> list[Synced[Message]]:
    """Only today's tables can fail a sync. What else did not come is a warning on the first, and is tried again."""
    rows[0] = replace(rows[0], warnings=(*rows[0].warnings, *fetch_faults(more)))
    recorded = (row for row in more if row.status == "recorded")
    return rows + [Synced(r.table, True, r.new, r.known, r.waiting, r.warnings, None, r.evidence) for r in recorded]


def _may_be_empty(table: _Table, day: date) -> bool:
    """A quiet season has no actions, and a closed day no report. There is always a list."""
    if table.kind == daily_market_report.LAYOUT.kind:
        return not calendar_with().is_open(day)
    return table.kind != underlying_list.KIND


def _read(table: _Table, reading: Reading, known: Callable[[], Known], may_be_empty: bool) -> None:
    read_reply(reading, known)
    if may_be_empty and reading.kind in (empty_replies.NO_ROWS, empty_replies.EMPTY_PAGE):
        return
    if reading.kind != table.kind:
        raise FetchError(Message("the reply is {kind}, so the service may have changed", kind=reading.kind))
    check_sort(reading, table.contracts)
    if not (reading.facts or reading.skipped or may_be_empty):
        raise FetchError(Message("the table is empty"))


def _note_coverage(table: _Table, reading: Reading, day: date) -> None:
    """From its earliest row, which is as far as it is seen to reach, to today: more may be announced for later days."""
    reading.facts = [(where, event) for where, event in reading.facts if not isinstance(event, Complete)]
    if table.covers:
        publisher, actions = table.covers
        # TAIFEX's table keeps past rows, so it has today's. A preview may have dropped them already.
        days = [event.date for _, event in reading.facts] + [day] * (publisher == "TAIFEX")
        reading.scopes = [TableScope(publisher, actions, min(*days, day + DAY), LAST_DAY)] if days else []
        if days and min(days) <= day:
            whole = Complete(event="complete", date=min(days), until=day, actions=actions, publisher=publisher)
            reading.facts.append(("", whole))

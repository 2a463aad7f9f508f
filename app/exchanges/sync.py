"""`sync`: fetch today's tables, and import those that can be read in full."""

import os
from collections.abc import Mapping
from datetime import date
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

import httpx

from contract_lifecycle.domain.answers import Imported, Synced, Tabulated
from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.events import Complete, Publisher
from contract_lifecycle.domain.symbols import kind_of
from contract_lifecycle.exchanges.client import FetchError, fetch
from contract_lifecycle.output.whole_file import replacing
from contract_lifecycle.readers import ex_rights
from contract_lifecycle.readers.drafts import Reading
from contract_lifecycle.readers.files import read_files
from contract_lifecycle.readers.taifex import (
    contract_adj,
    daily_market_report,
    ssf_adjusted_info,
    underlying_list,
)
from contract_lifecycle.readers.users.arguments import today
from contract_lifecycle.recording import imports
from contract_lifecycle.replay.progress import silent
from contract_lifecycle.replay.store import Store

_BASES = {
    "taifex": "https://openapi.taifex.com.tw/v1",
    "twse": "https://openapi.twse.com.tw/v1",
    "tpex": "https://www.tpex.org.tw/openapi/v1",
}


class _Table(NamedTuple):
    exchange: str
    path: str
    kind: str
    contracts: str | None = None  # the one kind of contract that it may name
    covers: tuple[Publisher, Tabulated | None] | None = None  # whose actions it holds, and which; None is every kind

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


def sync(store: Store, urls: Mapping[str, str], evidence: Path, timeout: float, retries: int, by: str) -> list[Synced]:
    if unknown := sorted(urls.keys() - _BASES.keys()):
        raise InputError(f"there is no exchange {unknown[0]!r}; use {', '.join(_BASES)}")
    if not (0 < timeout <= 3600 and 0 <= retries <= 10):
        raise InputError("the time-out must be from 0 to 3,600 seconds, and the retries from 0 to 10")
    bases = {name: urls.get(name) or os.environ.get(f"LIFECYCLE_{name.upper()}_URL") or _BASES[name] for name in _BASES}
    known, day = imports.known_codes(store), today()  # before the fetch, which may run past midnight
    readings: dict[_Table, Reading] = {}
    kept: dict[_Table, str] = {}
    errors: dict[_Table, str] = {}
    with httpx.Client(headers={"Accept": "application/json", "User-Agent": "contract-lifecycle"}) as client:
        for done, table in enumerate(_TABLES):
            store.progress(f"Fetching {table.name}", done, len(_TABLES))
            try:
                body = fetch(client, f"{bases[table.exchange].rstrip('/')}/{table.path}", timeout, retries)
                kept[table] = _keep(evidence, body)
                if table.covers and body.strip() == b"[]":  # a quiet season has no actions
                    readings[table] = Reading(kept[table], label=table.name, sha256=sha256(body).hexdigest())
                else:
                    readings[table] = _read(table, kept[table], known, day)
                _note_coverage(table, readings[table], day)
            except FetchError as error:
                errors[table] = str(error)
    recorded = imports.record_readings(store, list(readings.values()), by) if readings else []
    results = dict(zip(readings, recorded, strict=True))
    nothing = Imported("", "", 0, 0, 0, 0, ())
    return [
        Synced(table.name, table in results, r.new, r.known, r.waiting, r.warnings, errors.get(table), kept.get(table))
        for table in _TABLES
        for r in [results.get(table, nothing)]
    ]


def _keep(evidence: Path, body: bytes) -> str:
    path = evidence / sha256(body).hexdigest()
    try:
        evidence.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot keep evidence in {evidence}: {error.strerror}; give --evidence") from None
    with replacing(path) as partial:
        partial.write_bytes(body)
    return str(path)


def _read(table: _Table, path: str, known: dict[str, set[str]], day: date) -> Reading:
    """The content decides, since the exchanges' content types cannot be trusted."""
    try:
        (reading,) = read_files([path], known, day, silent, label=table.name)
    except InputError as error:
        raise FetchError(error.faults[0] + f" (and {len(error.faults) - 1:,} more)" * (len(error.faults) > 1)) from None
    named = {kind_of(symbol) for _, event in reading.facts() if (symbol := getattr(event, "symbol", None))}
    if reading.kind != table.kind or (table.contracts and named - {table.contracts}):
        raise FetchError(f"the reply is {reading.kind} of another sort, so the service may have changed")
    if not reading.events and not reading.skipped:
        raise FetchError("the table is empty")
    return reading


def _note_coverage(table: _Table, reading: Reading, day: date) -> None:
    """From its earliest row, which is as far as it is seen to reach, to today: more may be announced for later days."""
    reading.fetched = True
    reading.events = [(where, event) for where, event in reading.events if not isinstance(event, Complete)]
    if table.covers:
        publisher, actions = table.covers
        # TAIFEX's table keeps past rows, so it has today's. A preview may have dropped them already.
        days = [event.date for _, event in reading.events] + [day] * (publisher == "TAIFEX")
        if days and min(days) <= day:
            whole = Complete(event="complete", date=min(days), until=day, actions=actions, publisher=publisher)
            reading.events.append(("", whole))

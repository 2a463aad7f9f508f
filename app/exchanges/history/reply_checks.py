"""Checking that a reply is the whole of the table that was asked for."""

from contract_lifecycle.domain.facts.base import Fact
from contract_lifecycle.domain.facts.sightings import FinalSettlement
from contract_lifecycle.domain.model.identifiers.contract_months import ContractMonth
from contract_lifecycle.exchanges.client import FetchError
from contract_lifecycle.exchanges.history import tables
from contract_lifecycle.exchanges.history.tables import TableRequest
from contract_lifecycle.exchanges.raw_replies import check_contract_kind
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Reading
from contract_lifecycle.readers.exchange_tables import delistings, empty_replies
from contract_lifecycle.readers.exchange_tables.stated_periods import HALTS

_TPEX_ROW_CAP = 100  # the most rows that TPEx puts in one reply, according to a third party's client


class CappedError(FetchError):
    """The reply seems to have stopped at the server's limit on rows. A shorter period may come whole."""


def check(request: TableRequest, reading: Reading, body: bytes) -> None:
    """Raise FetchError if the reply is another table, is for another period or company, or may be cut off."""
    table, size = request.table, reading.row_count or 0
    is_page = table in tables.SETTLEMENTS
    no_rows = empty_replies.NO_ROWS if table.publisher != "TAIFEX" else None
    if is_page or table == tables.INDEX:
        no_rows = empty_replies.EMPTY_PAGE
    if reading.kind not in (table.kind, no_rows):
        raise FetchError(Message("the reply is {kind}, so the service may have changed", kind=reading.kind))
    if table in (tables.FEED, tables.INDEX):
        _check_announcements(request, reading)
        return
    is_capped = size >= _TPEX_ROW_CAP if reading.miscount else size == _TPEX_ROW_CAP and table.publisher == "TPEx"
    if is_capped and table.request_period == "in a year" and request.start < request.end:
        raise CappedError
    # A cut-off table of delistings is not refused, since each of its rows is true whatever rows are missing.
    if reading.miscount and table.kind != delistings.KIND:
        raise FetchError(cut_off(reading.miscount))
    if table in tables.REPORTS and not body.startswith(b"PK") and _ends_within_a_row(body):
        raise FetchError(Message("the table is cut off within its last row"))
    if reading.coverage_warnings:
        raise FetchError(Message("the table is in doubt: {doubt}", doubt=reading.coverage_warnings[0]))
    if reading.period and reading.period != (request.start, request.end):
        raise FetchError(
            Message("the reply is for another period, {start} to {end}", start=reading.period[0], end=reading.period[1])
        )
    # Every month has had an expiry of stock futures, though not always of options.
    is_past = bool(reading.fetched_on and request.end < reading.fetched_on)
    if is_page and is_past and table.contracts == "future" and not (reading.facts or reading.skipped):
        raise FetchError(Message("the page has no rows, though futures settled in that month"))
    for _, fact in reading.facts:
        if not _is_within(request, reading, fact):
            raise FetchError(Message("the reply is for another period, since it has a row of {date}", date=fact.date))
        if request.code and (code := getattr(fact, "underlying", None)) not in (request.code, None):
            raise FetchError(Message("the reply is of another company, {code}", code=code))
    check_contract_kind(reading, table.contracts)


def cut_off(miscount: Message) -> Message:
    return Message("the table is cut off: {miscount}", miscount=miscount)


def _check_announcements(request: TableRequest, reading: Reading) -> None:
    """Check a list of announcements by the days announced, since its facts bear the days on which they take effect."""
    if request.table == tables.FEED:
        if not reading.days_announced:
            raise FetchError(Message("the table is empty"))
    elif outside := [day for day in reading.days_announced if not request.start <= day <= request.end]:
        raise FetchError(Message("the reply is for another period, since it has a row of {date}", date=min(outside)))


def _ends_within_a_row(body: bytes) -> bool:
    header, last = body.partition(b"\n")[0], body.rstrip(b"\x1a").rpartition(b"\n")[2]
    return bool(last.strip()) and last.count(b",") < header.count(b",")


def _is_within(request: TableRequest, reading: Reading, fact: Fact) -> bool:
    """Return whether a fact fits the period that was asked for. Halts and coming actions may lie outside it."""
    if isinstance(fact, FinalSettlement):
        return fact.month.startswith(ContractMonth.of(request.start))
    if request.table.request_period == "now" or fact.event in HALTS:
        return True
    is_coming = bool(reading.period and reading.fetched_on and fact.date >= reading.fetched_on)
    return is_coming or request.start <= fact.date <= request.end

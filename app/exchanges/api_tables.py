"""The tables of the exchanges' APIs, which show only the present: each one's address, and how its reply is read."""

import re
from collections.abc import Callable, Mapping
from datetime import date
from hashlib import sha256
from typing import NamedTuple

from contract_lifecycle.domain.facts.base import Publisher
from contract_lifecycle.domain.model.calendar import calendar_with
from contract_lifecycle.exchanges.client import FetchError, Host, given_base_url
from contract_lifecycle.exchanges.raw_replies import check_contract_kind, read_reply
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Reading
from contract_lifecycle.readers.exchange_tables import empty_replies, ex_rights, news_halts
from contract_lifecycle.readers.leading_zeros import KnownCodes
from contract_lifecycle.readers.taifex import (
    contract_adj,
    daily_market_report,
    final_prices,
    position_limits,
    ssf_adjusted_info,
    underlying_list,
)

BASES: dict[Publisher, str] = {
    "TAIFEX": "https://openapi.taifex.com.tw/v1",
    "TWSE": "https://openapi.twse.com.tw/v1",
    "TPEx": "https://www.tpex.org.tw/openapi/v1",
}
API_KEYS = {publisher: publisher.lower() for publisher in BASES}
_EMPTY_JSON = re.compile(rb"(\xef\xbb\xbf)?\s*\[\s*(\{\s*\}\s*)?\]\s*")


class ApiTable(NamedTuple):
    publisher: Publisher
    path: str
    kind: Message  # the kind of file that the readers must recognise the reply as
    contracts: str | None = None  # "future" or "option", if the table may name only that kind of contract

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]


ADJUSTMENTS = ApiTable("TAIFEX", "ContractAdj", contract_adj.LAYOUT.kind)
PREVIEWS = (
    ApiTable("TWSE", "exchangeReport/TWT48U_ALL", ex_rights.KIND),
    ApiTable("TPEx", "tpex_exright_prepost", ex_rights.KIND),
)
TABLES = (
    ApiTable("TAIFEX", "SSFLists", underlying_list.KIND, "future"),
    ApiTable("TAIFEX", "SSOLists", underlying_list.KIND, "option"),
    ADJUSTMENTS,
    ApiTable("TAIFEX", "SSFAdjustedInfo", ssf_adjusted_info.LAYOUT.kind),
    ApiTable("TAIFEX", "DailyMarketReportFut", daily_market_report.LAYOUT.kind, "future"),
    ApiTable("TAIFEX", "DailyMarketReportOpt", daily_market_report.LAYOUT.kind, "option"),
    *PREVIEWS,
)
# These are apart from TABLES, since they cannot fail a sync: a mirror may serve only those.
OPTIONAL_TABLES = (
    ApiTable("TAIFEX", "FinalSettlementPriceSSF", final_prices.LAYOUT.kind),
    # A weekly option ends on a day when no future does, so the futures' prices cannot serve for it.
    ApiTable("TAIFEX", "FinalSettlementPriceSSO", final_prices.LAYOUT.kind),
    ApiTable("TAIFEX", "PositionLimitEquity", position_limits.LAYOUT.kind),
    ApiTable("TPEx", "tpex_spendi_history", news_halts.KIND),
)


def hosts(urls: Mapping[str, str]) -> dict[Publisher, Host]:
    return {name: Host(name, given_base_url(urls, API_KEYS[name]) or base) for name, base in BASES.items()}


def read(table: ApiTable, body: bytes, path: str, today: date, known: Callable[[], KnownCodes]) -> Reading:
    """Read a reply that is kept at `path`, and raise FetchError unless it is the table that was asked for."""
    reading = Reading(path, today, table.name, sha256(body).hexdigest(), fetched_on=today)
    may_be_empty = _may_be_empty(table, today)
    if may_be_empty and _EMPTY_JSON.fullmatch(body):
        return reading
    read_reply(reading, known, is_json_due=True)
    if may_be_empty and reading.kind == empty_replies.NO_ROWS:
        return reading
    if reading.kind != table.kind:
        raise FetchError(Message("the reply is {kind}, so the service may have changed", kind=reading.kind))
    check_contract_kind(reading, table.contracts)
    if not (reading.facts or reading.skipped or may_be_empty):
        raise FetchError(Message("the table is empty"))
    return reading


def _may_be_empty(table: ApiTable, day: date) -> bool:
    """Return whether the table may rightly have no rows on the day.

    A quiet season has no actions or halts, and a closed day has no report. A list of underlyings and the position
    limits are never empty.
    """
    if table.kind == daily_market_report.LAYOUT.kind:
        return not calendar_with().is_open(day)
    return table.kind not in (underlying_list.KIND, position_limits.LAYOUT.kind)

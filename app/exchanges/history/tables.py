"""The tables that `backfill` fetches: each one's address, its query, and the kind of file that it must return."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from datetime import date
from typing import Literal, NamedTuple

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.evidence.coverage import TABLES_FOR_ETFS, TABLES_FOR_STOCKS
from contract_lifecycle.domain.facts.base import Publisher
from contract_lifecycle.domain.model.action_tables import ActionTable
from contract_lifecycle.domain.model.calendar import DAY, FIRST_DAY, SHIPPED_UNTIL
from contract_lifecycle.domain.model.identifiers.symbols import Kind
from contract_lifecycle.exchanges.client import Host, given_base_url
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers import files
from contract_lifecycle.readers.exchange_tables import closes, delistings, ex_rights, resumptions
from contract_lifecycle.readers.exchange_tables.stated_periods import REDUCTIONS_FROM
from contract_lifecycle.readers.taifex import daily_market_report, final_settlements, underlying_list
from contract_lifecycle.readers.taifex.announcements import links, lists
from contract_lifecycle.readers.twse import details, etf_splits, ex_rights_results, holidays, news_halts, traded_days

# Each exchange's web address, and the default seconds between requests to it. TWSE is reported to ban a client that
# sends more than 3 requests in 5 seconds.
SITES: dict[Publisher, tuple[str, float]] = {
    "TAIFEX": (links.SITE, 2),
    "TWSE": ("https://www.twse.com.tw/rwd/zh", 2),
    "TPEx": ("https://www.tpex.org.tw/www/zh-tw", 3),
}
WEB_KEYS = {publisher: f"{publisher.lower()}_web" for publisher in SITES}
_SLOWEST_PACE = 3600  # the longest pause between requests that a user may ask for, in seconds


def hosts(urls: Mapping[str, str], pace: float | None) -> dict[Publisher, Host]:
    if pace is not None and not 0 <= pace <= _SLOWEST_PACE:
        raise InputError(Message("the pace must be from 0 to {slowest:,} seconds", slowest=_SLOWEST_PACE))
    return {
        name: Host(name, given_base_url(urls, WEB_KEYS[name]) or base, default_pace if pace is None else pace)
        for name, (base, default_pace) in SITES.items()
    }


class HistoryTable(NamedTuple):
    publisher: Publisher
    path: str
    kind: Message  # the kind of file that the readers must recognise the reply as
    # The period that one request asks for. "in a year" and "in a month" are any run of days within one. "a year", "a
    # month" and "a day" are a whole one. "now" is a table that only shows the present state.
    request_period: Literal["in a year", "in a month", "a year", "a month", "a day", "now"]
    query: Callable[[TableRequest], dict[str, str]]
    first: date = FIRST_DAY  # the earliest day that is ever asked for
    actions: ActionTable | None = None  # the kind of corporate action that the table lists, if it lists any
    contracts: Kind | None = None  # "future" or "option", if the table may name only that kind of contract

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]

    @property
    def is_posted(self) -> bool:
        """Whether the table is asked for with POST, and not with GET."""
        return self in REPORTS


class TableRequest(NamedTuple):
    table: HistoryTable
    start: date
    end: date
    code: str | None = None  # the company's code, if the page is about one company
    filed: date | None = None  # the day under which TWSE files a detail page, if that is not the action's day
    is_optional: bool = False  # whether the page may not exist, so that its absence does not fail the run
    link: str | None = None  # the address that an announcement gives for a notice, which is asked in place of `path`

    @property
    def is_yearly_zip(self) -> bool:
        return self.table.request_period == "in a month" and (self.end - self.start).days > 31

    @property
    def path(self) -> str:
        return f"{_NOTICES_AT}/{self.code}_{self.start:%Y%m%d}.pdf" if self.table == NOTICES else self.table.path

    @property
    def label(self) -> str:
        """The request's name, such as "TWT49U 2025-01-01 to 2025-12-31".

        It is recorded as the source of the reply's facts. It has no slash, since a source keeps only a path's last
        part.
        """
        days = f"{self.start}" if self.start == self.end else f"{self.start} to {self.end}"
        return " ".join(filter(None, (self.table.name, self.code, days)))


def whole_year(year: int) -> tuple[date, date]:
    return date(year, 1, 1), date(year, 12, 31)


def _json(**query: str | None) -> dict[str, str]:
    return {name: value for name, value in query.items() if value} | {"response": "json"}


def _twse_days(r: TableRequest) -> dict[str, str]:
    return _json(startDate=f"{r.start:%Y%m%d}", endDate=f"{r.end:%Y%m%d}")


def _twse_from(r: TableRequest) -> dict[str, str]:
    return _json(date=f"{r.start:%Y%m%d}", stockNo=r.code)


def _tpex_days(r: TableRequest) -> dict[str, str]:
    return _json(startDate=f"{r.start:%Y/%m/%d}", endDate=f"{r.end:%Y/%m/%d}")


def _taifex_days(r: TableRequest) -> dict[str, str]:
    return {"queryStartDate": f"{r.start:%Y/%m/%d}", "queryEndDate": f"{r.end:%Y/%m/%d}"}


def _report_days(r: TableRequest) -> dict[str, str]:
    if r.is_yearly_zip:
        return {"down_type": "2", "his_year": str(r.start.year)}
    return {"down_type": "1", **_taifex_days(r), "commodity_id": "all"}


def _announced_days(r: TableRequest) -> dict[str, str]:
    # With any other `isQuery` the site sends its empty form. An empty `newsType` means every type.
    return {"isQuery": "1", **_taifex_days(r), "newsType": "", "queryKeyWord": ""}


def _delivery_month(r: TableRequest) -> dict[str, str]:
    return {"down_type": "1", "queryYear": str(r.start.year), "queryMonth": f"{r.start:%m}"}


def _of_actions(publisher: Publisher, path: str, kind: Message, actions: ActionTable) -> HistoryTable:
    first = REDUCTIONS_FROM if actions == "capital_reductions" else (TABLES_FOR_STOCKS | TABLES_FOR_ETFS)[actions]
    query = _twse_days if publisher == "TWSE" else _tpex_days
    return HistoryTable(publisher, path, kind, "in a year", query, first[publisher], actions)


def _detail(path: str, kind: Message, day_parameter: str) -> HistoryTable:
    """Describe a kind of TWSE detail page, which gives the full terms of one company's action on one day."""
    return HistoryTable(
        "TWSE", path, kind, "a day", lambda r: _json(STK_NO=r.code, **{day_parameter: f"{r.filed or r.start:%Y%m%d}"})
    )


def _reports(path: str, contracts: Kind) -> HistoryTable:
    return HistoryTable(
        "TAIFEX", path, daily_market_report.LAYOUT.kind, "in a month", _report_days, contracts=contracts
    )


def _settlements(path: str, contracts: Kind) -> HistoryTable:
    kind = final_settlements.LAYOUT.kind
    return HistoryTable("TAIFEX", path, kind, "a month", _delivery_month, date(2014, 1, 1), contracts=contracts)


LIST = HistoryTable("TAIFEX", "file/taifex/CHINESE/2/2_stockinfo.ods", underlying_list.KIND, "now", lambda _: {})
# Holidays and traded days are fetched only for the days after the end of the bundled calendar.
HOLIDAYS = HistoryTable(
    "TWSE", "holidaySchedule/holidaySchedule", holidays.LAYOUT.kind, "a year", _twse_from, SHIPPED_UNTIL + DAY
)
TRADED_DAYS = HistoryTable(
    "TWSE", "afterTrading/FMTQIK", traded_days.LAYOUT.kind, "a month", _twse_from, SHIPPED_UNTIL + DAY
)
NEWS_HALTS = HistoryTable(
    "TWSE",
    "afterTrading/TWTAWU",
    news_halts.LAYOUT.kind,
    "in a year",
    lambda r: _twse_days(r) | {"querytype": "3"},
    date(2011, 10, 3),
)
TWSE_EX_RIGHTS = _of_actions("TWSE", "exRight/TWT49U", ex_rights_results.LAYOUT.kind, "ex_rights")
ACTIONS = (
    TWSE_EX_RIGHTS,
    _of_actions("TPEx", "bulletin/exDailyQ", ex_rights.KIND, "ex_rights"),
    _of_actions("TWSE", "reducation/TWTAUU", resumptions.REDUCTIONS, "capital_reductions"),
    _of_actions("TPEx", "bulletin/revivt", resumptions.REDUCTIONS, "capital_reductions"),
    _of_actions("TWSE", "change/TWTB8U", resumptions.PAR_VALUES, "par_value_changes"),
    _of_actions("TPEx", "bulletin/pvChgRslt", resumptions.PAR_VALUES, "par_value_changes"),
    _of_actions("TWSE", "split/TWTCAU", resumptions.ETF_SPLITS, "etf_splits"),
    _of_actions("TPEx", "bulletin/etfSplitRslt", resumptions.PAR_VALUES, "etf_splits"),
    _of_actions("TPEx", "bulletin/etfRvsRslt", resumptions.PAR_VALUES, "etf_splits"),
)
TPEX_ETF_SPLITS = ACTIONS[-2:]  # TPEx has one table for splits, and another for reverse splits.
COMING_SPLITS = HistoryTable(
    "TWSE", "split/TWTC9U", etf_splits.PREVIEW.kind, "now", lambda _: _json(), actions="etf_splits"
)
EX_RIGHTS_DETAIL = _detail("exRight/TWT49UDetail", details.EX_RIGHTS.kind, "T1")
REDUCTION_DETAIL = _detail("reducation/TWTAVUDetail", details.REDUCTION.kind, "FILE_DATE")
REPORTS = (_reports("cht/3/futDataDown", "future"), _reports("cht/3/optDataDown", "option"))
SETTLEMENTS = (_settlements("cht/5/sSFFSP", "future"), _settlements("cht/5/sSOFSP", "option"))
TWSE_DELISTINGS = HistoryTable("TWSE", "company/suspendListing", delistings.KIND, "now", lambda _: _json())
# TPEx's table of delistings stops at 10 rows unless it is sent the paging parameters that its own web page sends.
_EVERY_ROW = {"reason": "-1", "paging-offset": "0", "paging-size": "1000"}
TPEX_DELISTINGS = HistoryTable(
    "TPEx", "company/deListed", delistings.KIND, "a year", lambda r: _json(date=str(r.start.year)) | _EVERY_ROW
)
_NOTICES_AT = "file/taifex/CHINESE/11/attach"
NOTICES = HistoryTable("TAIFEX", "notice", files.NOTICE, "a day", lambda _: {})
# TAIFEX's announcements. The feed has the latest 30, and only `sync` asks for it.
FEED = HistoryTable("TAIFEX", "cht/11/RSS1", lists.FEED.kind, "now", lambda _: {})
INDEX = HistoryTable("TAIFEX", "cht/11/hisNews", lists.INDEX.kind, "a month", _announced_days)
CLOSES = (
    HistoryTable("TWSE", "afterTrading/STOCK_DAY", closes.KIND, "a month", _twse_from),
    HistoryTable(
        "TPEx",
        "afterTrading/tradingStock",
        closes.KIND,
        "a month",
        lambda r: _json(code=r.code, date=f"{r.start:%Y/%m/%d}"),
    ),
)

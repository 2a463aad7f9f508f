"""Which requests a backfill makes, and in what order: the newest and most useful first."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from itertools import groupby
from typing import NamedTuple

from contract_lifecycle.domain.errors import NotFoundError
from contract_lifecycle.domain.evidence.stock_delistings import MAY_MOVE_EARLIER
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import DAY, calendar_with, days_between, month_around
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.exchanges.history import missing_data, tables
from contract_lifecycle.exchanges.history.missing_data import Company
from contract_lifecycle.exchanges.history.tables import HistoryTable, TableRequest
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.journal import fetches
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.replay.store import Store

SYNCED_REPORTS = dict(zip(tables.REPORTS, ("DailyMarketReportFut", "DailyMarketReportOpt"), strict=True))
# From 2010 to 2021, 165 stocks with futures had 451 rows in TWSE's ex-rights table that were not of cash alone.
_DAYS_PER_DETAIL_PAGE = 1500
_STOCKS_ON_TWSE = 200  # with products, for a store that has no list yet
_NEXT_SCHEDULE_FROM = 10  # the month in which it is first looked for


class BackfillRequest(NamedTuple):
    names: Sequence[str]
    start: date
    end: date
    kinds: Collection[str]
    today: date
    again: bool = False

    @property
    def is_to_the_present(self) -> bool:
        return self.end + DAY >= self.today


class Plan:
    def __init__(self, store: Store, wish: BackfillRequest) -> None:
        self._ask, self._wish = store.read_if_any, wish
        self._calendar = self._ask(lambda t: t.calendar) or calendar_with()
        self.finished: dict[tuple[str, str | None], DaySet] = defaultdict(int)
        if not wish.again:
            self._ask(self._note_finished)

    def _note_finished(self, t: Tables) -> None:
        self.finished |= fetches.receipts(t)
        for table, source in SYNCED_REPORTS.items():
            self.finished[table.name, None] |= fetches.reported_days(t, source)

    def foreseen(self) -> tuple[list[TableRequest], int]:
        """The requests that are known now, and a guess at the detail pages that their tables will call for."""
        known = list(dict.fromkeys(request for stage in self.stages(is_live=False) for request in stage))
        named = self._companies(is_live=False)
        stocks = self._ask(lambda t: missing_data.stocks_on_twse(t, _codes(named)))
        if not stocks and "products" in self._wish.kinds:
            stocks = len(self._wish.names) or _STOCKS_ON_TWSE
        span = sum((request.end - request.start).days + 1 for request in known if request.table == tables.ACTIONS[0])
        return known, (stocks or 0) * span // _DAYS_PER_DETAIL_PAGE

    def stages(self, is_live: bool = True) -> Iterator[list[TableRequest]]:
        """Each is worked out once the one before is recorded, since a list or a table says what else is needed."""
        wish = self._wish
        if "products" in wish.kinds:
            yield self._now(tables.LIST)
        named = self._companies(is_live)
        if "calendar" in wish.kinds:
            yield self._calendar_requests()
        if "actions" in wish.kinds:
            looks_ahead = wish.is_to_the_present and any(company.needs(tables.COMING_SPLITS) for company in named)
            yield self._now(tables.COMING_SPLITS) * looks_ahead + self._requests(tables.ACTIONS, named)
            yield self._details(named)
        of_taifex = [*tables.REPORTS * ("reports" in wish.kinds), *tables.SETTLEMENTS * ("settlements" in wish.kinds)]
        if wish.names and is_live:
            yield from self._back_to_the_first_contract(self._requests(of_taifex, named))
        else:
            yield self._requests(of_taifex, named)
        if "actions" in wish.kinds and "settlements" in wish.kinds:
            yield self._details(named)  # of the companies whose products the list lacks
        if "calendar" in wish.kinds:
            yield self._requests([tables.NEWS_HALTS], named)
        if "delistings" in wish.kinds:
            yield self._delistings(named)
        if "notices" in wish.kinds:
            yield self._notices(named)
        if "closes" in wish.kinds:
            yield self._closes(named)

    def _companies(self, is_live: bool) -> list[Company]:
        names = self._wish.names
        found = self._ask(lambda t: missing_data.companies(t, names)) or missing_data.companies(None, names)
        unknown = [name for name in names if not found[name]]
        if unknown and (is_live or "products" not in self._wish.kinds):
            raise NotFoundError(
                Message(
                    "no product is known as {unknown!r}; give the company's code, such as 2330", unknown=unknown[0][:40]
                )
            )
        return [company for name in names for company in found[name] or [Company()]] or [Company()]

    def _back_to_the_first_contract(self, requests: list[TableRequest]) -> Iterator[list[TableRequest]]:
        """A company that the next January's tables did not show needs no earlier ones."""
        for year, of_year in groupby(requests, lambda request: request.start.year):
            first = min(company.first_day for company in self._companies(is_live=True))
            if first >= date(year + 1, 2, 1) and self._has_fetched(year + 1, requests):
                return
            yield list(of_year)

    def _has_fetched(self, year: int, requests: list[TableRequest]) -> bool:
        january = day_sets.between(date(year, 1, 1), date(year, 1, 31))
        return any(self.finished[request.table.name, None] & january == january for request in requests)

    def _missing(self, table: HistoryTable, start: date, end: date, code: str | None = None) -> DaySet:
        return day_sets.between(max(start, table.first), end) & ~self.finished[table.name, code]

    def _now(self, table: HistoryTable) -> list[TableRequest]:
        today = self._wish.today
        return [TableRequest(table, today, today)] if self._missing(table, today, today) else []

    def _calendar_requests(self) -> list[TableRequest]:
        wish, year = self._wish, self._wish.today.year + 1
        found = [
            *self._split(tables.TRADED_DAYS, min(wish.end, wish.today - DAY)),
            *self._split(tables.HOLIDAYS, wish.end),
        ]
        following = TableRequest(tables.HOLIDAYS, date(year, 1, 1), date(year, 12, 31), is_optional=True)
        is_due = wish.is_to_the_present and wish.today.month >= _NEXT_SCHEDULE_FROM
        return _newest_first(found + [following] * bool(is_due and self._missing(*following[:3])))

    def _requests(self, wanted: Iterable[HistoryTable], named: list[Company]) -> list[TableRequest]:
        needed = [table for table in wanted if any(company.needs(table) for company in named)]
        return _newest_first(request for table in needed for request in self._split(table, self._wish.end))

    def _split(self, table: HistoryTable, end: date) -> Iterator[TableRequest]:
        missing = self._missing(table, self._wish.start, end)
        for year in range(self._wish.start.year, end.year + 1):
            whole = date(year, 1, 1), date(year, 12, 31)
            months = [month_around(date(year, month, 1)) for month in range(1, 13)]
            if table in tables.REPORTS and year < self._wish.today.year and not day_sets.between(*whole) & ~missing:
                yield TableRequest(table, *whole)
                continue
            for unit in [whole] if table.spans in ("a year", "in a year") else months:
                runs = list(day_sets.runs(missing & day_sets.between(*unit)))
                if table.spans in ("a year", "a month"):
                    runs = [unit] * bool(runs)
                elif table in tables.REPORTS:
                    runs = [run for run in runs if any(map(self._calendar.is_open, days_between(*run)))]
                yield from (TableRequest(table, *run) for run in runs)

    def _details(self, named: list[Company]) -> list[TableRequest]:
        pages = self._ask(lambda t: list(missing_data.detail_pages(t, _codes(named)))) or []
        return _newest_first(page for page in pages if self._is_wanted(page.start, page))

    def _delistings(self, named: list[Company]) -> list[TableRequest]:
        """One that comes just after the period bears on its last days."""
        of_tpex = self._split(tables.TPEX_DELISTINGS, min(self._wish.end + MAY_MOVE_EARLIER, self._wish.today))
        requests = [*self._now(tables.TWSE_DELISTINGS), *_newest_first(of_tpex)]
        return [request for request in requests if any(company.needs(request.table) for company in named)]

    def _notices(self, named: list[Company]) -> list[TableRequest]:
        notices = self._ask(lambda t: list(missing_data.notices(t, _codes(named)))) or []
        return _newest_first(notice for notice in notices if self._is_wanted(notice.start, notice))

    def _closes(self, named: list[Company]) -> list[TableRequest]:
        found = self._ask(lambda t: list(missing_data.closes(t, _codes(named)))) or []
        return _newest_first(dict.fromkeys(request for day, request in found if self._is_wanted(day, request)))

    def _is_wanted(self, day: date, request: TableRequest) -> bool:
        return self._wish.start <= day <= self._wish.end and bool(self._missing(request.table, day, day, request.code))


def _codes(named: list[Company]) -> list[str] | None:
    codes = [company.code for company in named if company.code]
    return codes if len(codes) == len(named) else None


def _newest_first(requests: Iterable[TableRequest]) -> list[TableRequest]:
    """A period's tables keep their order, in which the hosts take turns."""
    return sorted(requests, key=lambda request: request.end, reverse=True)

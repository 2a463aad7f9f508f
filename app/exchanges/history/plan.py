"""Planning which requests a backfill makes, and in what order: the newest and most useful first.

A stage is a list of requests whose replies are recorded before the next stage is planned. A table's finished days are
those that have been fetched already. A detail page is TWSE's page with the full terms of one action.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from itertools import groupby
from typing import NamedTuple

from contract_lifecycle.domain.errors import NotFoundError
from contract_lifecycle.domain.evidence.unrecorded_actions import LONGEST_LEAD_BEFORE_DELISTING
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import DAY, days_between, month_around
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.domain.rules.months import regular_months
from contract_lifecycle.exchanges.history import announcements, missing_data, tables
from contract_lifecycle.exchanges.history.missing_data import Company, stored_calendar
from contract_lifecycle.exchanges.history.tables import HistoryTable, TableRequest
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.journal import fetches
from contract_lifecycle.readers.taifex.announcements.days import LONGEST_LEAD
from contract_lifecycle.readers.users.arguments import BACKFILL_KINDS
from contract_lifecycle.replay.store import Store

# For the forecast: a stock needs about one detail page in this many days. From 2010 to 2021, 165 stocks with futures
# had 451 rows in TWSE's ex-rights table that were not of cash alone.
_DAYS_PER_DETAIL_PAGE = 1500
_STOCKS_ON_TWSE = 200  # a guess at how many TWSE stocks have products, for a store with no list of them yet
_NEXT_SCHEDULE_FROM = 10  # the month, October, from which next year's holiday schedule is asked for


class BackfillRequest(NamedTuple):
    """What a backfill is asked to fetch: which companies, which days and which kinds of table."""

    names: Sequence[str]
    start: date
    end: date
    kinds: Collection[str]
    today: date
    again: bool = False  # whether to ask again for the days that have already been fetched

    @property
    def is_to_the_present(self) -> bool:
        return self.end + DAY >= self.today


class Plan:
    def __init__(self, store: Store, backfill: BackfillRequest) -> None:
        self._query, self._backfill = store.read_if_any, backfill
        self._calendar = stored_calendar(store)
        self.finished: dict[tuple[str, str | None], DaySet] = defaultdict(int)
        if not backfill.again:
            self._query(self._note_finished)

    def _note_finished(self, t: Tables) -> None:
        self.finished |= fetches.receipts(t)
        for name, days in missing_data.days_to_ask_again(t):
            self.finished[name, None] &= ~days
        for name, source in fetches.SYNCED_REPORTS.items():
            self.finished[name, None] |= fetches.reported_days(t, source)
        first, second = (table.name for table in tables.TPEX_ETF_SPLITS)
        self.finished[first, None] = self.finished[second, None] = (
            self.finished[first, None] & self.finished[second, None]
        )

    def forecast(self) -> tuple[list[TableRequest], int]:
        """Return the requests that are known before any fetch, and a guess at how many detail pages will follow."""
        known = list(dict.fromkeys(request for stage in self.stages(is_fetching=False) for request in stage))
        named = self._companies(is_fetching=False)
        stocks = self._query(lambda t: missing_data.stocks_on_twse(t, _codes(named)))
        if not stocks and "products" in self._backfill.kinds:
            stocks = len(self._backfill.names) or _STOCKS_ON_TWSE
        days = sum(
            (request.end - request.start).days + 1 for request in known if request.table == tables.TWSE_EX_RIGHTS
        )
        return known, (stocks or 0) * days // _DAYS_PER_DETAIL_PAGE

    def stages(self, is_fetching: bool = True) -> Iterator[list[TableRequest]]:
        """Yield the requests a stage at a time. `is_fetching` is False for a forecast, in which nothing is fetched.

        The caller records each stage before taking the next, since one stage's tables say what else is needed.
        """
        backfill = self._backfill
        if "products" in backfill.kinds:
            yield self._present_state(tables.LIST)
        named = self._companies(is_fetching)
        if "calendar" in backfill.kinds:
            yield self._calendar_requests()
        if "actions" in backfill.kinds:
            looks_ahead = backfill.is_to_the_present and any(company.needs(tables.COMING_SPLITS) for company in named)
            coming_splits = self._present_state(tables.COMING_SPLITS) if looks_ahead else []
            yield coming_splits + self._requests(tables.ACTIONS, named)
            yield self._details(named)
        of_taifex: list[HistoryTable] = []
        if "reports" in backfill.kinds:
            of_taifex += tables.REPORTS
        if "settlements" in backfill.kinds:
            of_taifex += tables.SETTLEMENTS
            yield self._coming_settlements(named)
        if backfill.names and is_fetching:
            yield from self._back_to_the_first_contract(self._requests(of_taifex, named))
        else:
            yield self._requests(of_taifex, named)
        if "actions" in backfill.kinds and "settlements" in backfill.kinds:
            # The settlements reveal delisted products that today's list lacks. Those need detail pages too.
            yield self._details(named)
        if "calendar" in backfill.kinds:
            yield self._requests([tables.NEWS_HALTS], named)
        if "delistings" in backfill.kinds:
            yield self._delistings(named)
        if "notices" in backfill.kinds:
            yield self._notices(named)
        if "closes" in backfill.kinds:
            yield self._closes(named)
        if "announcements" in backfill.kinds:
            yield self._index(is_fetching)
            yield self._linked_notices(named)

    def _companies(self, is_fetching: bool) -> list[Company]:
        """Return the companies that were named, or one blank Company for the whole market if none was.

        An unknown name raises NotFoundError, except in a forecast made before the list of products is fetched.
        """
        names = self._backfill.names
        found = self._query(lambda t: missing_data.companies(t, names)) or missing_data.companies(None, names)
        unknown = [name for name in names if not found[name]]
        if unknown and (is_fetching or "products" not in self._backfill.kinds):
            raise NotFoundError(
                Message(
                    "no product is known as {unknown!r}; give the company's code, such as 2330", unknown=unknown[0][:40]
                )
            )
        return [company for name in names for company in found[name] or [Company()]] or [Company()]

    def _back_to_the_first_contract(self, requests: list[TableRequest]) -> Iterator[list[TableRequest]]:
        """Yield the requests a year at a time, newest first, and stop before the named companies' first contract.

        If a January's tables have been fetched and show none of the companies, no earlier year is needed.
        """
        for year, of_year in groupby(requests, lambda request: request.start.year):
            first = min(company.first_day for company in self._companies(is_fetching=True))
            if first >= date(year + 1, 2, 1) and self._has_fetched_january(year + 1, requests):
                return
            yield list(of_year)

    def _has_fetched_january(self, year: int, requests: list[TableRequest]) -> bool:
        january = day_sets.between(date(year, 1, 1), date(year, 1, 31))
        return any(self.finished[request.table.name, None] & january == january for request in requests)

    def _missing(self, table: HistoryTable, start: date, end: date, code: str | None = None) -> DaySet:
        """Return the days from `start` through `end` that the table can have and that have not been fetched."""
        return day_sets.between(max(start, table.first), end) & ~self.finished[table.name, code]

    def _present_state(self, table: HistoryTable) -> list[TableRequest]:
        """Return today's request for a table that only shows the present, unless it has been fetched today."""
        today = self._backfill.today
        return [TableRequest(table, today, today)] if self._missing(table, today, today) else []

    def _calendar_requests(self) -> list[TableRequest]:
        backfill, year = self._backfill, self._backfill.today.year + 1
        found = [
            *self._split(tables.TRADED_DAYS, min(backfill.end, backfill.today - DAY)),
            *self._split(tables.HOLIDAYS, backfill.end),
        ]
        following = TableRequest(tables.HOLIDAYS, *tables.whole_year(year), is_optional=True)
        is_due = backfill.is_to_the_present and backfill.today.month >= _NEXT_SCHEDULE_FROM
        if is_due and self._missing(following.table, following.start, following.end):
            found.append(following)
        return _newest_first(found)

    def _coming_settlements(self, named: list[Company]) -> list[TableRequest]:
        """Return today's request for each listed month after this one. Its page holds any early settlements."""
        today = self._backfill.today
        if not self._backfill.is_to_the_present:
            return []
        requests = (
            TableRequest(table, *month_around(date(month.year, month.number, 1)))
            for table in tables.SETTLEMENTS
            if table.contracts and any(company.needs(table) for company in named)
            for month in regular_months(self._calendar, table.contracts, today)
        )
        return [r for r in requests if r.start > today and not self.finished[r.label, None] & day_sets.only(today)]

    def _requests(self, wanted: Iterable[HistoryTable], named: list[Company]) -> list[TableRequest]:
        needed = [table for table in wanted if any(company.needs(table) for company in named)]
        return _newest_first(request for table in needed for request in self._split(table, self._backfill.end))

    def _split(self, table: HistoryTable, end: date) -> Iterator[TableRequest]:
        """Yield requests for the table's missing days through `end`, cut into the periods that the exchange serves."""
        missing = self._missing(table, self._backfill.start, end)
        for year in range(self._backfill.start.year, end.year + 1):
            whole = tables.whole_year(year)
            months = [month_around(date(year, month, 1)) for month in range(1, 13)]
            if table in tables.REPORTS and year < self._backfill.today.year and not day_sets.between(*whole) & ~missing:
                yield TableRequest(table, *whole)
                continue
            for unit in [whole] if table.request_period in ("a year", "in a year") else months:
                runs = list(day_sets.runs(missing & day_sets.between(*unit)))
                if table.request_period in ("a year", "a month"):
                    runs = [unit] if runs else []
                elif table in tables.REPORTS:
                    runs = [run for run in runs if any(map(self._calendar.is_open, days_between(*run)))]
                yield from (TableRequest(table, *run) for run in runs)

    def _details(self, named: list[Company]) -> list[TableRequest]:
        pages = self._query(lambda t: list(missing_data.detail_pages(t, _codes(named)))) or []
        return _newest_first(page for page in pages if self._is_wanted(page.start, page))

    def _delistings(self, named: list[Company]) -> list[TableRequest]:
        """Return the requests for the tables of delisted stocks.

        The requests reach a month past the backfill's end, since contracts may move to a successor weeks before their
        stock is delisted.
        """
        of_tpex = self._split(
            tables.TPEX_DELISTINGS, min(self._backfill.end + LONGEST_LEAD_BEFORE_DELISTING, self._backfill.today)
        )
        requests = [*self._present_state(tables.TWSE_DELISTINGS), *_newest_first(of_tpex)]
        return [request for request in requests if any(company.needs(request.table) for company in named)]

    def _notices(self, named: list[Company]) -> list[TableRequest]:
        notices = self._query(lambda t: list(missing_data.notices(t, _codes(named)))) or []
        return _newest_first(notice for notice in notices if self._is_wanted(notice.start, notice))

    def _index(self, is_fetching: bool) -> list[TableRequest]:
        """Return the requests for the index of announcements.

        It is optional in a backfill of every kind, so that a mirror which lacks the index does not fail one.
        """
        backfill, start = self._backfill, self._backfill.start
        if backfill.names and is_fetching and "reports" in backfill.kinds:  # The reports have shown the first contract.
            first = min(company.first_day for company in self._companies(is_fetching))
            start = max(start + LONGEST_LEAD, first) - LONGEST_LEAD
        missing = self._missing(tables.INDEX, start, backfill.end) if start <= backfill.end else 0
        return announcements.index_requests(missing, backfill.today, set(BACKFILL_KINDS) <= set(backfill.kinds))

    def _linked_notices(self, named: list[Company]) -> list[TableRequest]:
        backfill, codes = self._backfill, _codes(named)
        found = self._query(lambda t: list(announcements.linked_notices(t, backfill.again))) or []
        wanted = (
            request
            for request, announced, _ in found
            if announced <= backfill.end and request.end >= backfill.start and (codes is None or request.code in codes)
        )
        return announcements.unfinished(wanted, self.finished)

    def _closes(self, named: list[Company]) -> list[TableRequest]:
        found = self._query(lambda t: list(missing_data.closes(t, _codes(named)))) or []
        return _newest_first(dict.fromkeys(request for day, request in found if self._is_wanted(day, request)))

    def _is_wanted(self, day: date, request: TableRequest) -> bool:
        is_in_period = self._backfill.start <= day <= self._backfill.end
        return is_in_period and bool(self._missing(request.table, day, day, request.code))


def _codes(named: list[Company]) -> list[str] | None:
    """Return the named companies' codes, or None to mean the whole market."""
    codes = [company.code for company in named if company.code]
    return codes if len(codes) == len(named) else None


def _newest_first(requests: Iterable[TableRequest]) -> list[TableRequest]:
    """Sort requests by their last day, newest first. Ties keep their order, in which the hosts take turns."""
    return sorted(requests, key=lambda request: request.end, reverse=True)

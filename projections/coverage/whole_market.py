"""On which days the whole market is known: a whole list or daily report of the day says which products there were.

Coverage says whether an underlying's actions are all recorded. This module says whether the underlyings themselves are.
A product is *unowned* if a report shows it and no source ties its prefix to an underlying, so that answers lack it.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import reduce
from itertools import chain
from operator import or_
from typing import NamedTuple

from contract_lifecycle.domain.facts.stored.streams import MARKET, is_of_a_prefix, prefix_of_stream
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import FIRST_DAY, days_between
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.domain.model.identifiers.other_products import OTHER_PRODUCT
from contract_lifecycle.domain.model.identifiers.symbols import KINDS, Symbol
from contract_lifecycle.projections import underlyings
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.journal import recorded_facts
from contract_lifecycle.projections.journal.daily_files import whole_report_days
from contract_lifecycle.projections.journal.daily_files.files_of_period import FilesOfPeriod


class WholeMarket(NamedTuple):
    """How far the whole market is known in a period."""

    start: date
    end: date
    underlyings: int  # how many underlyings have a contract in the period, and so were looked at
    unknown_days: tuple[date, ...]
    lacks_futures: bool  # whether no source gives the futures of some unknown day
    lacks_options: bool  # whether some unknown day has its futures given, and not its options
    unowned: tuple[str, ...]  # the standard symbols of the unowned products that the unknown days' reports show

    @property
    def is_known(self) -> bool:
        return not self.unknown_days

    @property
    def lacks_only_options(self) -> bool:
        return self.lacks_options and not self.lacks_futures


def joined(parts: Sequence[WholeMarket]) -> WholeMarket:
    """Return how far the whole market is known in consecutive periods, without counting their underlyings."""
    return WholeMarket(
        start=parts[0].start,
        end=parts[-1].end,
        underlyings=0,
        unknown_days=tuple(day for part in parts for day in part.unknown_days),
        lacks_futures=any(part.lacks_futures for part in parts),
        lacks_options=any(part.lacks_options for part in parts),
        unowned=tuple(sorted({symbol for part in parts for symbol in part.unowned})),
    )


class Products(NamedTuple):
    """What the engine made of the market's products, where that differs from one day's knowledge to the next."""

    owned: Mapping[str, DaySet]  # by prefix, the days on which it is tied to an underlying
    with_options: DaySet  # the days on which any option is live


class MarketDays:
    """Which days of a period have their whole market known.

    The tables must hold every family, unless `products` is given.
    """

    def __init__(self, t: Tables, start: date, end: date, products: Products | None = None) -> None:
        self._t, self._start, self._end = t, start, end
        first, last = self._trading_day_of(start), min(end, t.announced_by or end)
        self._files = files = FilesOfPeriod(t.journal, t.position, first, last)
        self._given: dict[str, DaySet] = dict.fromkeys(KINDS, 0)
        for kind, bitmap in files.showing("whole_list", [MARKET]).items():
            self._given[kind] |= files.days(bitmap)
        for kind, days in whole_report_days.of(t).items():
            self._given[kind] |= days & day_sets.between(first, last)

        period = day_sets.between(first, last)
        owned = products.owned if products else dict.fromkeys(chain(*underlyings.prefixes(t.db).values()), period)
        streams = {stream for stream in _prefix_streams(t) if period & ~owned.get(prefix_of_stream(stream), 0)}
        self._unowned_files = {
            Symbol(symbol): bitmap
            for symbol, bitmap in files.showing("reported", streams).items()
            if not OTHER_PRODUCT.fullmatch(symbol)
        }
        self._unowned_facts: dict[Symbol, DaySet] = defaultdict(int)
        self._add_single_facts(first, last, streams)
        for symbol in (symbol for symbol in {*self._unowned_files, *self._unowned_facts} if symbol.prefix in owned):
            self._unowned_files[symbol] = self._unowned_files.get(symbol, 0) & files.on(~owned[symbol.prefix])
            self._unowned_facts[symbol] &= ~owned[symbol.prefix]
        in_files = files.days(reduce(or_, self._unowned_files.values(), 0))
        unowned_days = reduce(or_, self._unowned_facts.values(), in_files)

        futures_only = self._given["future"] & ~self._given["option"]
        self._lacks_options = futures_only & products.with_options if products else _with_live_options(t, futures_only)
        self._known = self._given["future"] & ~self._lacks_options & ~unowned_days

    def _add_single_facts(self, first: date, last: date, unowned_streams: set[str]) -> None:
        """Add the rows that are facts of their own: those of a store of format 1, and the corrections of rows."""
        t = self._t
        out_of_force = recorded_facts.out_of_force(t.journal, None, t.position)
        sql = """
            SELECT id, stream, date, json_extract(terms, '$.kind'), json_extract(terms, '$.symbol')
            FROM events WHERE event IN ('whole_list', 'reported') AND date BETWEEN ? AND ? AND +position <= ?"""
        for id, stream, text, kind, symbol in t.journal.execute(sql, [str(first), str(last), t.position]):
            if id in out_of_force:
                continue
            day = day_sets.only(date.fromisoformat(text))
            if kind:
                self._given[kind] |= day
            if stream in unowned_streams and not OTHER_PRODUCT.fullmatch(symbol):
                self._unowned_facts[Symbol(symbol)] |= day

    def _trading_day_of(self, day: date) -> date:
        return day if self._t.calendar.is_open(day) else self._t.calendar.before(day)

    def is_known(self, day: date) -> bool:
        """Return whether the whole market is known on a day of the period.

        A closed day goes by a list of its own date, or else by the trading day before it.
        """
        return bool(self._known & (_only(day) | _only(self._trading_day_of(day))))

    def summary(self, closed_days_too: bool) -> WholeMarket:
        """Sum up the period by its trading days, or by all its days if it has none or `closed_days_too` is set."""
        t, start, end = self._t, self._start, self._end
        days = list(days_between(start if end < FIRST_DAY else max(start, FIRST_DAY), end))
        needed = days if closed_days_too else [*filter(t.calendar.is_open, days)] or days
        sql = """
            SELECT count(*) FROM underlyings u
            WHERE EXISTS (SELECT 1 FROM spans WHERE underlying = u.underlying AND valid_to >= ? AND valid_from <= ?)"""
        (count,) = t.db.execute(sql, [str(start), str(end)]).fetchone()
        return self.summary_of(needed)._replace(start=start, end=end, underlyings=count)

    def summary_of(self, days: Sequence[date]) -> WholeMarket:
        """Sum up some days of the period, without counting their underlyings."""
        unknown = tuple(day for day in days if not self.is_known(day))
        sources_days = sum(map(_only, set(map(self._trading_day_of, unknown))))
        lacks_futures = bool(sources_days & ~self._given["future"])
        unowned = tuple(sorted(set(self._unowned_on(sources_days))))
        lacks_options = bool(sources_days & self._lacks_options)
        return WholeMarket(days[0], days[-1], 0, unknown, lacks_futures, lacks_options, unowned)

    def _unowned_on(self, days: DaySet) -> Iterator[str]:
        files = self._files.on(days)
        yield from (str(symbol.product) for symbol, bitmap in self._unowned_files.items() if bitmap & files)
        yield from (str(symbol.product) for symbol, shown in self._unowned_facts.items() if shown & days)


def first_day(t: Tables) -> date | None:
    """Return the first day on which any contract is known, or None if none is."""
    (text,) = t.db.execute("SELECT min(first_day) FROM extents").fetchone()
    return date.fromisoformat(text) if text else None


def _only(day: date) -> DaySet:
    return day_sets.only(day) if day >= FIRST_DAY else 0


def _prefix_streams(t: Tables) -> list[str]:
    """Return the streams of the prefixes that some fact names."""
    return [stream for (stream,) in t.journal.execute("SELECT DISTINCT stream FROM links") if is_of_a_prefix(stream)]


def _with_live_options(t: Tables, days: DaySet) -> DaySet:
    """Return those of the days on which the tables have a live option."""
    if not days:
        return 0
    sql = "SELECT DISTINCT valid_from, valid_to FROM spans WHERE kind = 'option' AND valid_to >= ? AND valid_from <= ?"
    live = 0
    for start, end in t.db.execute(sql, [str(day_sets.first(days)), str(day_sets.last(days))]):
        live |= day_sets.between(date.fromisoformat(start), date.fromisoformat(end))
        if not days & ~live:
            break
    return days & live

"""The whole market's coming weeks in brief: `upcoming`, with a line for each company and for each expiry.

`upcoming` follows every series, which takes seconds. Nearly all its rows are an adjustment or an expiry, and the
tables have those ready, so only the few companies with anything else are followed.
"""

from collections import defaultdict
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.symbols import rename_arrow
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections import adjustments, contracts, stream
from contract_lifecycle.projections.answers.changes import UpcomingKind
from contract_lifecycle.projections.journal import recorded_facts
from contract_lifecycle.projections.name_filter import Name
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.projections.series.upcoming import MONTH_EXPIRES, UpcomingChanges


class Item(NamedTuple):
    date: date
    underlying: str  # empty for the routine expiries of a day
    change: UpcomingKind
    what: Message
    symbols: tuple[str, ...]  # each with its new one, if it is renamed; for an expiry, the months


class Restriction(NamedTuple):
    underlying: str
    is_halted: bool  # or else its listings are suspended
    reason: Message | None


class MarketOverview(NamedTuple):
    items: list[Item]
    restricted: list[Restriction]  # on the first day


def between(t: Tables, start: date, end: date) -> MarketOverview:
    expiring, unusual = contracts.expiries_and_unusual(t.db, start - DAY, end)
    unusual |= recorded_facts.acting(t.journal, ("rights_changed", "rights_withdrawn"), t.calendar.before(start), end)
    unusual |= {key.underlying for key in stream.select(t, Name(""), start, end, ["restated"])}
    unusual = set(adjustments.merged_with(t.db, sorted(unusual)))  # a halt may end in a move to the successor
    found: dict[tuple[date, str, UpcomingKind, Message], dict[str, None]] = defaultdict(dict)
    for a in adjustments.between(t, Name(""), start, end):
        is_renamed = a.from_symbol != a.to_symbol
        if a.underlying not in unusual and (is_renamed or a.equity_adjustment != 0):
            change: UpcomingKind = "renamed" if is_renamed else "equity_adjustment"
            found[a.date, a.underlying, change, a.what][rename_arrow(a.from_symbol, a.to_symbol)] = None
    outlook, routine = UpcomingChanges(t, start - DAY, end), MONTH_EXPIRES
    for code in unusual:
        for row in outlook.of_market(Name(code)):
            if row.date and row.date >= start and row.underlying == code and row.what != routine:
                found[row.date, code, row.change, row.what][rename_arrow(row.symbol, row.to_symbol)] = None
    for day, months in expiring.items():
        if day >= start:
            what = Message("the routine expiry of {count:,} series", count=months.total())
            found[day, "", "last_trading_day", what] = dict.fromkeys(sorted(months))
    restricted = (
        Restriction(period.contract.underlying, period.contract.status == "halted", period.contract.reason)
        for period in contracts.of_underlyings(t, unusual, start, start)
        if period.contract.status == "halted" or not period.new_listings
    )
    items = [Item(*key, tuple(symbols)) for key, symbols in found.items()]
    return MarketOverview(sorted(items, key=lambda item: item[:2]), list(dict.fromkeys(restricted)))

"""A short form of `upcoming` for the whole market, with a line for each company's change and each day of expiry.

`upcoming` follows every series, which takes seconds. Nearly all its rows are adjustments or expiries, which the tables
already hold. This module therefore follows only the series of the few *unusual* companies: those with a halt, a
suspension, a delisting, a change to a rights issue or restated terms.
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
from contract_lifecycle.projections.series import closures
from contract_lifecycle.projections.series.upcoming import MONTH_EXPIRES, UpcomingChanges


class Item(NamedTuple):
    date: date
    underlying: str  # the company's code; empty on the line that sums up a day's routine expiries
    change: UpcomingKind
    what: Message
    symbols: tuple[str, ...]  # the symbols affected, written "CLF → CL1" if renamed; for routine expiries, the months


class Restriction(NamedTuple):
    underlying: str
    is_halted: bool  # True if trading is halted; False if only the listing of new months is suspended
    reason: Message | None


class MarketOverview(NamedTuple):
    items: list[Item]
    restricted: list[Restriction]  # the companies that are halted or suspended on the overview's first day
    closures: list[Message]  # the closed weekdays and the halted night sessions


def between(t: Tables, start: date, end: date) -> MarketOverview:
    expiring, unusual = contracts.expiries_and_unusual(t.db, start - DAY, end)
    unusual |= recorded_facts.underlyings_with(
        t.journal, ("rights_changed", "rights_withdrawn"), t.calendar.before(start), end
    )
    unusual |= {key.underlying for key in stream.select(t, Name(""), start, end, ["restated"])}
    # Merger partners are followed too, because a halt may end with the contracts moving to the successor.
    unusual = set(adjustments.merged_with(t.db, sorted(unusual)))
    found: dict[tuple[date, str, UpcomingKind, Message], dict[str, None]] = defaultdict(dict)
    for a in adjustments.between(t, Name(""), start, end):
        is_renamed = a.from_symbol != a.to_symbol
        if a.underlying not in unusual and (is_renamed or a.equity_adjustment != 0):
            change: UpcomingKind = "renamed" if is_renamed else "equity_adjustment"
            found[a.date, a.underlying, change, a.what][rename_arrow(a.from_symbol, a.to_symbol)] = None
    upcoming, routine = UpcomingChanges(t, start - DAY, end), MONTH_EXPIRES
    for code in unusual:
        for row in upcoming.of_name(Name(code)):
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
    return MarketOverview(
        sorted(items, key=lambda item: item[:2]), list(dict.fromkeys(restricted)), closures.between(t, None, start, end)
    )

"""A short form of `upcoming` for the whole market, with a line for each company's change and each day of expiry.

`upcoming` follows every series, which takes seconds. Nearly all its rows are adjustments or expiries, which the tables
already hold. This module therefore follows only the series of the few *unusual* companies: those with a halt, a
suspension, a delisting, a change to a rights issue or restated terms, with both a merger and something unknown, or with
both a recorded and a missing adjustment.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from itertools import chain
from typing import NamedTuple

from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.identifiers.symbols import rename_arrow
from contract_lifecycle.language.messages import Message, apart, together
from contract_lifecycle.projections import adjustments, contracts, stream
from contract_lifecycle.projections.answers.adjustments import Adjustment
from contract_lifecycle.projections.answers.changes import UpcomingKind
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.coverage import gaps
from contract_lifecycle.projections.journal import recorded_facts
from contract_lifecycle.projections.series import closures, span_summaries, unknown_days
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
    expiring, unusual, unknown = span_summaries.scan(t.db, start - DAY, end)
    unusual |= recorded_facts.underlyings_with(
        t.journal, ("rights_changed", "rights_withdrawn"), t.calendar.before(start), end
    )
    # Most restatements only make the status unknown of an adjusted month that is later found to have gone.
    restated = {(key.underlying, str(key.date)) for key in stream.select(t, Name(""), start, end, ["restated"])}
    unusual |= {code for code, day in restated if span_summaries.terms_change_on(t.db, code, day)}
    untraced = gaps.with_untraced_series(t.db, start - DAY, end)
    unknown |= untraced
    unusual |= unknown & adjustments.ever_merged(t.db)
    # Beside a missing adjustment, a recorded one may not be what becomes of the series.
    adjusted = adjustments.between(t, Name(""), start, end)
    unusual |= untraced & {row.underlying for row in adjusted}
    # Merger partners are followed too, because a halt may end with the contracts moving to the successor.
    unusual = set(adjustments.merged_with(t.db, sorted(unusual)))
    changes = [*_of_adjustments(adjusted, unusual), *_of_followed_series(t, unusual, start, end)]
    changes += (
        Item(found.date, found.underlying, "unknown", found.why, (found.symbol,))
        for found in unknown_days.between(t, unknown - unusual, start, end)
    )
    items = _one_for_each_change(changes)
    for day, months in expiring.items():
        if day >= start:
            what = Message("the routine expiry of {count:,} series", count=months.total())
            items.append(Item(day, "", "last_trading_day", what, tuple(sorted(months))))
    items.sort(key=lambda item: item[:2])
    return MarketOverview(items, _restricted(t, unusual, start), closures.between(t, None, start, end))


def _of_adjustments(adjusted: Iterable[Adjustment[Message]], but_for: Collection[str]) -> Iterator[Item]:
    for a in adjusted:
        is_renamed = a.from_symbol != a.to_symbol
        if a.underlying not in but_for and (is_renamed or a.equity_adjustment != 0):
            change: UpcomingKind = "renamed" if is_renamed else "equity_adjustment"
            yield Item(a.date, a.underlying, change, a.what, (rename_arrow(a.from_symbol, a.to_symbol),))


def _of_followed_series(t: Tables, codes: Collection[str], start: date, end: date) -> Iterator[Item]:
    upcoming = UpcomingChanges(t, start - DAY, end)
    for code in codes:
        for row in upcoming.of_name(Name(code)):
            if row.date and row.date >= start and row.what != MONTH_EXPIRES:
                yield Item(
                    row.date, row.underlying or code, row.change, row.what, (rename_arrow(row.symbol, row.to_symbol),)
                )


def _one_for_each_change(of_series: Iterable[Item]) -> list[Item]:
    """Join the items of a company's series into one for each day and kind of change."""
    alike: dict[tuple[date, str, UpcomingKind], list[Item]] = defaultdict(list)
    for item in of_series:
        alike[item[:3]].append(item)
    items = []
    for key, found in alike.items():
        what = _shared(item.what for item in found)
        assert what
        items.append(Item(*key, what, tuple(dict.fromkeys(symbol for item in found for symbol in item.symbols))))
    return items


def _restricted(t: Tables, codes: Collection[str], day: date) -> list[Restriction]:
    reasons: dict[str, dict[tuple[bool, bool], list[Message | None]]] = defaultdict(lambda: defaultdict(list))
    for period in contracts.of_underlyings(t, codes, day, day):
        is_halted, is_suspended = period.contract.status == "halted", not period.new_listings
        if is_halted or is_suspended:
            reasons[period.contract.underlying][is_halted, is_suspended].append(period.contract.reason)
    return [
        Restriction(
            code,
            any(is_halted for is_halted, _ in by_state),
            together(dict.fromkeys(clause for found in by_state.values() for clause in apart(_shared(found)))),
        )
        for code, by_state in sorted(reasons.items())
    ]


def _shared(reasons: Iterable[Message | None]) -> Message | None:
    """Return the clauses that all the reasons have or, if there is none, every clause once.

    A series' reason also says which of its own terms are unknown, so the reasons for one halt can differ.
    """
    first, *others = (apart(reason) for reason in dict.fromkeys(reasons))
    shared = [clause for clause in first if all(clause in other for other in others)]
    return together(shared or dict.fromkeys(chain(first, *others)))

"""Queries that follow one series through its renames and mergers.

A *period* is a run of days through which a series stayed the same, and a series' *life* is its periods in order. A
*leg* is a run of one underlying's days that an answer relies on. An *unrecorded action* is one that a source shows to
have happened, but whose terms the log lacks; the engine may be unable to follow a series across it.
"""

from dataclasses import fields, replace
from datetime import date
from decimal import Decimal
from itertools import groupby, pairwise, takewhile
from typing import Any, NamedTuple

from contract_lifecycle.domain.errors import NotFoundError
from contract_lifecycle.domain.model.amounts import total
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.identifiers.series_ids import SeriesId
from contract_lifecycle.domain.model.identifiers.symbols import Symbol
from contract_lifecycle.domain.model.underlyings import UnderlyingDays
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections import adjustments, contracts
from contract_lifecycle.projections.answers.contracts import Contract, Followed, Period
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.coverage.gaps import UNTRACED, Gaps
from contract_lifecycle.projections.series import why_not_live


def get(t: Tables, symbol: str, month: str, on: date) -> Contract[Message]:
    """Return the contract that has this symbol and month on the day. Raise NotFoundError, saying why, if none does."""
    for contract in contracts.live(t, Name(symbol), on, month):
        return contract
    raise NotFoundError(why_not_live.why_not_live(t, Name(symbol), on, month))


def series_at_settlement(t: Tables, symbol: str, month: str) -> str:
    """Return the id of the series that has this symbol and month on its last trading day."""
    periods = contracts.periods_of_symbol_and_month(t, symbol, month)
    if not periods:
        raise NotFoundError(why_not_live.why_unknown(t, Name(symbol), month))
    for period in reversed(periods):
        if period.ended in ("expired", "delisted") or period.end == date.max:
            return period.contract.series_id
    last = periods_of(t, periods[-1].contract.series_id)[-1]
    # A series that stops at an unrecorded action may have kept its symbol. Its settlement value is then unknown.
    if last.ended is None and last.end < date.max:
        return last.contract.series_id
    if last.ended == "gone":
        raise NotFoundError(
            Message(
                "{symbol} {month} did not reach settlement under that symbol: it was gone by {by}",
                symbol=symbol,
                month=month,
                by=last.end + DAY,
            )
        )
    raise NotFoundError(
        Message(
            "{symbol} {month} did not reach settlement under that symbol: it became {new}",
            symbol=symbol,
            month=month,
            new=last.contract.symbol,
        )
    )


def periods_of(t: Tables, series_id: str) -> list[Period[Message]]:
    """Return all the periods of a series, oldest first.

    The series is looked up by prefix: its id gives the first prefix, and the recorded mergers give any later ones.
    """
    if (parts := SeriesId.parse(series_id)) is None:
        return []
    symbol, month, _ = parts
    found = contracts.of_series(t, symbol.prefix, month, series_id)
    codes = {period.contract.underlying for period in found}
    later = {prefix for code in codes for prefix in adjustments.prefixes_reached(t.db, code)} - {symbol.prefix}
    for prefix in sorted(later):
        found += contracts.of_series(t, prefix, month, series_id)
    return sorted(found, key=lambda period: period.start)


def timeline(t: Tables, name: Name, start: date, end: date) -> list[Period[Message]]:
    """Return the periods, within the days, of each series that had the name on any of those days.

    The periods in which such a series had another symbol or underlying are included.
    """
    if name.is_series:
        return [period for period in periods_of(t, name.text) if period.end >= start and period.start <= end]
    codes = adjustments.merged_with(t.db, contracts.underlyings_of(t.db, name))
    found = contracts.of_underlyings(t, codes, start, end)
    named = {period.contract.series_id for period in found if name.fits(period.contract)}
    return [period for period in found if period.contract.series_id in named]


def follow(t: Tables, symbol: str, month: str, start: date, end: date) -> Followed[Message]:
    """Return what the series that had this symbol and month on `start` is on `end`."""
    return followed(t, periods_of(t, series_id_held_as(t, symbol, month, start)), start, end)


def series_id_held_as(t: Tables, symbol: str, month: str, on: date) -> str:
    """Return the id of the series that a position in this symbol and month was in on the day.

    An adjusted symbol may be first seen only after the day, while an unrecorded action may have created it by then. In
    that case, return the series that is seen later.
    """
    periods, gaps = contracts.periods_of_symbol_and_month(t, symbol, month), Gaps(t)
    later = next((period for period in periods if period.end >= on), None)
    if later and later.start > on and Symbol(symbol).is_adjusted and _first_symbol(later) == symbol:
        unrecorded = gaps.ending_series([UnderlyingDays(later.contract.underlying, on, later.start)])
        if any(gap.start <= on for gap in unrecorded):
            return later.contract.series_id
    return get(t, symbol, month, on).series_id


def _first_symbol(period: Period[Message]) -> str | None:
    parts = SeriesId.parse(period.contract.series_id)
    return parts.symbol if parts else None


class Between(NamedTuple):
    """What lies between two days of a series, for someone who holds it through them."""

    gap: Message | None
    disputed: Message | None
    why_unknown: Message | None  # why the series cannot be followed from the one day to the other
    equity_adjustment: Decimal | None


def between(t: Tables, life: list[Period[Message]], start: date, end: date, gaps: Gaps) -> Between:
    """Return the gap, dispute and equity adjustments between two days. `end` may be before `start`."""
    first, last, (earlier, later) = life[0], life[-1], sorted((start, end))
    legs = _legs_relied_on(t, life, _first_day_relied_on(t, life, earlier, later), later)
    gap, disputed = gaps.over(legs), gaps.disputes.first(first.contract.series_id, legs, later)
    # If the series is known on the earlier day, its terms already reflect that day's actions, so only later days count.
    search_from = earlier + DAY if earlier >= first.start else earlier
    unrecorded = gaps.ending_series(_legs(life, search_from, later))
    # A series can be older than its first known day only if it was first seen with an adjusted symbol, or if it is a
    # standard month that the engine started again on the last day of an unrecorded action's gap.
    may_be_older = Symbol(first.contract.symbol).is_adjusted or any(found.end == first.start for found in unrecorded)
    if earlier < first.start and not (unrecorded and may_be_older):
        symbol, month = first.contract.symbol, first.contract.month
        why = Message(
            "that series was not live on {day}; it is first known on {first}, as {symbol} {month}",
            day=end,
            first=first.start,
            symbol=symbol,
            month=month,
        )
        raise NotFoundError(why_not_live.before_first_seen(t, Name(symbol), end) or why)
    # A series that became unknown on the day of its merger has no period under the company that has the gap. No gap is
    # found for such a series, so it is given a general reason.
    why_unknown = (
        gaps.evidence(unrecorded[0]) if unrecorded else UNTRACED if end > last.end and not last.ended else None
    )
    equity = (
        None if why_unknown else total(period.equity_adjustment for period in life if earlier < period.start <= later)
    )
    return Between(gap or why_unknown, disputed, why_unknown, equity)


def followed(t: Tables, life: list[Period[Message]], start: date, end: date) -> Followed[Message]:
    """Return a series as it stands on `end` for someone who held it on `start`, with the equity adjustments between.

    `end` may be before `start`. If an unrecorded action lies between the two days, the terms are returned as unknown.
    """
    last, (gap, disputed, why_unknown, equity) = life[-1], between(t, life, start, end, Gaps(t))
    ended = last.ended if end > last.end else None
    ended_on = None if not ended else last.end + DAY if ended == "gone" else last.end
    if why_unknown or ended:
        contract = replace(last.contract, status=ended or "unknown", reason=None, seen_live=False)
    else:
        at_end = next(period.contract for period in life if period.end >= end)
        contract = get(t, at_end.symbol, at_end.month, end)
    terms: dict[str, Any] = {field.name: getattr(contract, field.name) for field in fields(Contract)}
    terms |= {"complete": not gap, "gap": gap, "disputed": disputed}
    if why_unknown:
        terms |= dict.fromkeys(("symbol", "code", "shares", "cash", "rights", "also", "multiplier"))
        terms |= {"status": "unknown", "basis": "derived", "reason": why_unknown}
        # No adjustment moves an expiry, so even a series with unknown terms has expired after its last trading day.
        if not ended and end > (contract.last_trading_day or date.max):
            ended, ended_on = "expired", contract.last_trading_day
    return Followed(**terms, equity_adjustment=equity, ended=ended, ended_on=ended_on)


def _first_day_relied_on(t: Tables, life: list[Period[Message]], earlier: date, later: date) -> date:
    """Return the first day whose corporate actions can affect the answer about a series from `earlier` to `later`.

    A standard month that trades normally does not depend on earlier actions, since a rename would have listed it again
    with the same terms. A series that is adjusted, halted or suspended depends on every day since it became so.
    """
    earliest_date_effective_on = t.calendar.earliest_date_effective_on
    before = [period for period in reversed(life) if period.start <= earlier]
    dependent = takewhile(_is_adjusted_or_restricted, before)
    days = [
        earlier if earlier == later else earliest_date_effective_on(earlier + DAY),
        *(_start_of_unknown_terms(t, period) for period in before[:1]),
    ]
    return min(
        [
            *days,
            *(period.start if period is life[0] else earliest_date_effective_on(period.start) for period in dependent),
        ]
    )


def _start_of_unknown_terms(t: Tables, period: Period[Message]) -> date:
    """Return the first day that an adjusted contract with unknown terms depends on, or date.max for other contracts.

    Such a contract depends on its whole life, which may have begun before any source.
    """
    contract = period.contract
    return (
        contracts.days_relied_on(t, period)[0].start
        if Symbol(contract.symbol).is_adjusted and None in (contract.shares, contract.cash)
        else date.max
    )


def _is_adjusted_or_restricted(period: Period[Message]) -> bool:
    return Symbol(period.contract.symbol).is_adjusted or period.contract.status != "trading" or not period.new_listings


def doubts_in_life(t: Tables, series_id: str) -> tuple[Message | None, Message | None]:
    """Return the gaps in coverage over a series' whole life, and the first dispute about it. Either may be None."""
    life, gaps = periods_of(t, series_id), Gaps(t)
    legs = _legs_relied_on(t, life, min(life[0].start, _start_of_unknown_terms(t, life[-1])), date.max)
    return gaps.over(legs), gaps.disputes.first(series_id, legs, date.max)


def _legs_relied_on(t: Tables, life: list[Period[Message]], start: date, end: date) -> list[UnderlyingDays]:
    """Return the days, by underlying, on which an unrecorded action would change the answer about a series.

    In a merger a contract takes a symbol that is free at the successor, so it also depends on the successor's earlier
    actions.
    """
    legs, first_periods = _legs(life, start, end), _first_period_per_underlying(life)
    for index, period in enumerate(first_periods[1:], 1):
        if start <= period.start <= end:
            *earlier, successor_leg = contracts.days_relied_on(t, period)
            legs[index] = legs[index]._replace(start=successor_leg.start)
            legs += [leg for leg in earlier if leg.underlying not in {found.underlying for found in legs}]
    return legs


def _first_period_per_underlying(life: list[Period[Message]]) -> list[Period[Message]]:
    """Return a series' first period, and its first period after each merger that changed its underlying."""
    return [next(run) for _, run in groupby(life, lambda period: period.contract.underlying)]


def _legs(life: list[Period[Message]], start: date, end: date) -> list[UnderlyingDays]:
    """Split the days from `start` through `end` by the underlying that the series belonged to.

    A series that stops at an unrecorded action is treated as lasting until its expiry.
    """
    first_periods, last = _first_period_per_underlying(life), life[-1]
    final = last.end if last.ended else last.contract.last_trading_day or date.max
    days = [date.min, *(period.start for period in first_periods[1:]), final]
    return [
        UnderlyingDays(period.contract.underlying, max(since, start), min(until, end))
        for period, (since, until) in zip(first_periods, pairwise(days), strict=True)
    ]

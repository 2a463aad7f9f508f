"""Questions about one series through its renames and mergers."""

from dataclasses import fields, replace
from datetime import date
from itertools import groupby, pairwise, takewhile
from typing import Any

from contract_lifecycle.domain.errors import NotFoundError
from contract_lifecycle.domain.model.amounts import total
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.series_ids import SeriesId
from contract_lifecycle.domain.model.symbols import Symbol
from contract_lifecycle.domain.model.underlyings import UnderlyingDays
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections import adjustments, contracts
from contract_lifecycle.projections.answers.contracts import Contract, Followed, Period
from contract_lifecycle.projections.coverage.gaps import Gaps
from contract_lifecycle.projections.name_filter import Name
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.projections.series import why_not_live


def get(t: Tables, symbol: str, month: str, on: date) -> Contract[Message]:
    for contract in contracts.live(t, Name(symbol), on, month):
        return contract
    raise NotFoundError(why_not_live.why_not_live(t, Name(symbol), on, month))


def series_at_settlement(t: Tables, symbol: str, month: str) -> str:
    """The id of the series that has this symbol on its last trading day."""
    held = contracts.of_slot(t, symbol, month)
    if not held:
        raise NotFoundError(why_not_live.why_unknown(t, Name(symbol), month))
    for period in reversed(held):
        if period.ended in ("expired", "delisted") or period.end == date.max:
            return period.contract.series_id
    last = periods_of(t, held[-1].contract.series_id)[-1]
    if last.ended is None and last.end < date.max:  # cut by a missed action, so its value is unknown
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
    """A series from start to end. Its id gives its first symbol, and mergers give any later prefix."""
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
    """The whole life, so far as it is within the days, of each series that had the name in them."""
    if name.is_series:
        return [period for period in periods_of(t, name.text) if period.end >= start and period.start <= end]
    codes = adjustments.merged_with(t.db, contracts.underlyings_of(t.db, name))
    found = contracts.of_underlyings(t, codes, start, end)
    named = {period.contract.series_id for period in found if name.fits(period.contract)}
    return [period for period in found if period.contract.series_id in named]


def follow(t: Tables, symbol: str, month: str, start: date, end: date) -> Followed[Message]:
    return followed(t, periods_of(t, series_id_held_as(t, symbol, month, start)), start, end)


def series_id_held_as(t: Tables, symbol: str, month: str, on: date) -> str:
    """As `get`, but a symbol that a missed rename may have made by then stands for the series that is seen after it."""
    periods, gaps = contracts.of_slot(t, symbol, month), Gaps(t)
    later = next((period for period in periods if period.end >= on), None)
    if later and later.start > on and Symbol(symbol).rank and _first_symbol(later) == symbol:
        cut = gaps.ending_series([UnderlyingDays(later.contract.underlying, on, later.start)])
        if any(gap.start <= on for gap in cut):
            return later.contract.series_id
    return get(t, symbol, month, on).series_id


def _first_symbol(period: Period[Message]) -> str | None:
    parts = SeriesId.parse(period.contract.series_id)
    return parts.symbol if parts else None


def followed(t: Tables, whole: list[Period[Message]], start: date, end: date) -> Followed[Message]:
    first, last, (earlier, later), gaps = whole[0], whole[-1], sorted((start, end)), Gaps(t)
    ended = last.ended if end > last.end else None
    ended_on = None if not ended else last.end + DAY if ended == "gone" else last.end
    gap = gaps.over(_resting_on(t, whole, _rests_on_from(t, whole, earlier, later), later))
    cut = gaps.ending_series(_legs(whole, earlier + (earlier >= first.start) * DAY, later))
    # Only an adjusted symbol, or a standard one that starts again after the cut, can be older than it seems.
    may_be_older = Symbol(first.contract.symbol).rank or any(found.end == first.start for found in cut)
    if earlier < first.start and not (cut and may_be_older):
        symbol, month = first.contract.symbol, first.contract.month
        why = Message(
            "that series was not live on {day}; it is first known on {first}, as {symbol} {month}",
            day=end,
            first=first.start,
            symbol=symbol,
            month=month,
        )
        raise NotFoundError(why_not_live.before_first_seen(t, Name(symbol), end) or why)
    # One that was cut on the day of its merger has no period under the company whose gap it is.
    lost = (
        gaps.evidence(cut[0])
        if cut
        else Message("unknown after an adjustment that is not recorded")
        if end > last.end and not ended
        else None
    )
    equity = None if lost else total(i.equity_adjustment for i in whole if earlier < i.start <= later)
    if lost or ended:
        contract = replace(last.contract, status=ended or "unknown", reason=None, seen_live=False)
    else:
        then = next(period.contract for period in whole if period.end >= end)
        contract = get(t, then.symbol, then.month, end)
    terms: dict[str, Any] = {field.name: getattr(contract, field.name) for field in fields(Contract)}
    terms |= {"complete": not (gap or lost), "gap": gap or lost}
    if lost:
        terms |= dict.fromkeys(("symbol", "shares", "cash", "rights", "also", "multiplier"))
        terms |= {"status": "unknown", "basis": "derived", "reason": lost}
        if not ended and end > (contract.last_trading_day or date.max):  # no rename moves an expiry
            ended, ended_on = "expired", contract.last_trading_day
    return Followed(**terms, equity_adjustment=equity, ended=ended, ended_on=ended_on)


def _rests_on_from(t: Tables, whole: list[Period[Message]], earlier: date, later: date) -> date:
    """A standard month that a rename would have listed again is the same whatever came before. No other is."""
    dated_from = t.calendar.dated_from
    before = [period for period in reversed(whole) if period.start <= earlier]
    unusual = takewhile(_is_unusual, before)
    days = [earlier if earlier == later else dated_from(earlier + DAY), *(_origin(t, period) for period in before[:1])]
    return min([*days, *(period.start if period is whole[0] else dated_from(period.start) for period in unusual)])


def _origin(t: Tables, period: Period[Message]) -> date:
    """An adjusted contract whose terms are unknown rests on its whole life, which may be older than any source."""
    held = period.contract
    return (
        contracts.days_relied_on(t, period)[0].start
        if Symbol(held.symbol).rank and None in (held.shares, held.cash)
        else date.max
    )


def _is_unusual(period: Period[Message]) -> bool:
    return bool(Symbol(period.contract.symbol).rank) or period.contract.status != "trading" or not period.new_listings


def gap_in_life(t: Tables, series_id: str) -> Message | None:
    whole = periods_of(t, series_id)
    return Gaps(t).over(_resting_on(t, whole, min(whole[0].start, _origin(t, whole[-1])), date.max))


def _resting_on(t: Tables, whole: list[Period[Message]], start: date, end: date) -> list[UnderlyingDays]:
    """A merged contract takes a symbol that is free, so it also rests on what the successor did before."""
    legs, runs = _legs(whole, start, end), _runs(whole)
    for index, run in enumerate(runs[1:], 1):
        if start <= run.start <= end:
            *earlier, successors = contracts.days_relied_on(t, run)
            legs[index] = legs[index]._replace(start=successors.start)
            legs += [leg for leg in earlier if leg.underlying not in {found.underlying for found in legs}]
    return legs


def _runs(whole: list[Period[Message]]) -> list[Period[Message]]:
    """The first period under each underlying."""
    return [next(run) for _, run in groupby(whole, lambda period: period.contract.underlying)]


def _legs(whole: list[Period[Message]], start: date, end: date) -> list[UnderlyingDays]:
    """The days, by whose the series was. One that was cut is taken on to its expiry."""
    runs, last = _runs(whole), whole[-1]
    final = last.end if last.ended else last.contract.last_trading_day or date.max
    days = [date.min, *(period.start for period in runs[1:]), final]
    return [
        UnderlyingDays(period.contract.underlying, max(since, start), min(until, end))
        for period, (since, until) in zip(runs, pairwise(days), strict=True)
    ]

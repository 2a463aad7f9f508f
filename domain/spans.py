"""The fold's result as date intervals: within a span, every answer about a series is the same."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from contract_lifecycle.domain.amounts import EXACT, ONE, ZERO, minus, over, plus
from contract_lifecycle.domain.answers import Ending, Rights, Status
from contract_lifecycle.domain.calendar import DAY
from contract_lifecycle.domain.market import Action, Deliverable, Market, Right, Series, Standing, Step, sources
from contract_lifecycle.domain.messages import Message, together
from contract_lifecycle.domain.rules import adjustments, rights

_TEN_PLACES = Decimal("1e-10")
_DAY_OF = attrgetter("day")


class State(NamedTuple):
    """What holds through a span, beside its step. Many series are in the same one."""

    rights: tuple[Rights, ...] | None
    status: Status
    new_listings: bool
    reason: Message | None
    equity_adjustment: Decimal | None  # on the span's first day
    share_factor: Decimal | None
    cumulative_cash: Decimal | None
    ended: Ending | None  # on a series' last span


class Span(NamedTuple):
    valid_from: date
    valid_to: date
    step: Step
    last_trading_day: date | None
    state: State


_AS_LISTED = State((), "trading", True, None, ZERO, ONE, ZERO, None)
_EXPIRED_AS_LISTED = _AS_LISTED._replace(ended="expired")


def spans(market: Market, series: Series) -> list[Span]:
    """Empty for a month that the rules would have listed, on a day when TAIFEX shows that it did not."""
    steps, end = series.steps, series.last_live_day
    first = steps[0]
    if end < first.day:
        return []
    was, standing = first.deliverable, _has_standings(series)
    is_plain = not standing and first.equity_adjustment is ZERO and _is_whole(was)
    if is_plain and len(steps) == 1:  # half of all series, and the rest mostly begin so
        return [Span(first.day, end, first, end, _EXPIRED_AS_LISTED)]
    starts = _turning_days(market, series, end, standing)
    found, coming, step = [], steps[::-1], first
    paid: Decimal | None = ZERO
    while starts:
        start = starts.pop()
        equity: Decimal | None = ZERO
        while coming and coming[-1].day <= start:
            step = coming.pop()
            if step.equity_adjustment is not ZERO:
                equity, paid = _added(equity, step.equity_adjustment), _added(paid, step.equity_adjustment)
        settles = None if series.postponed and start >= series.last_day else series.last_day
        if is_plain and starts and step is first:
            state = _AS_LISTED
        else:
            held = step.deliverable
            status, listings, reason = _tradability(series, step, start) if standing else ("trading", True, _gaps(step))
            state = State(
                () if held.rights == () else _valued(market, held.rights, settles, start),
                status,
                listings,
                reason,
                equity,
                _share_factor(held.shares, was.shares),
                paid if step is first or held.cash is was.cash is ZERO else _added(paid, minus(held.cash, was.cash)),
                None if starts else _ending(series),
            )
        found.append(Span(start, starts[-1] - DAY if starts else end, step, settles, state))
    return found


def _is_whole(held: Deliverable) -> bool:
    return held.rights == () and held.shares is not None and held.cash is not None


def _added(total: Decimal | None, amount: Decimal | None) -> Decimal | None:
    """The same object where it can be, since a new Decimal is slow to hash."""
    return amount if total is ZERO else plus(total, amount)


def _ending(series: Series) -> Ending | None:
    return None if series.lost or (series.postponed and not series.gone_by) else series.ending


def _has_standings(series: Series) -> bool:
    """Most series never meet a halt, a suspension, an early end or a missed action."""
    if series.end_cause or series.unknown_from:
        return True
    for step in series.steps:
        changes = step.product.standings
        if changes and (index := bisect_right(changes, series.last_day, key=_DAY_OF)):
            latest = changes[index - 1]
            if latest.reason or latest.day >= step.day:
                return True
    return False


@lru_cache(maxsize=1024)
def _share_factor(shares: Decimal | None, at_first: Decimal | None) -> Decimal | None:
    factor = over(shares, at_first)
    return factor and factor.quantize(_TEN_PLACES, context=EXACT)


def _turning_days(market: Market, series: Series, end: date, has_standings: bool) -> list[date]:
    """The last first."""
    days = {standing.day for _, standing in standings(series)} if has_standings else set()
    for step in series.steps:
        days.add(step.day)
        for right in step.deliverable.rights or ():
            days.add(rights.price_date(right, series.last_day, market.calendar) or step.day)
    if series.gone_by and not series.lost:
        days.add(series.seen + DAY)
    if series.postponed:
        days.add(series.last_day)
    found = sorted(days, reverse=True)
    first = series.steps[0].day
    return found if found[0] <= end and found[-1] >= first else [day for day in found if first <= day <= end]


def standings(series: Series) -> Iterator[tuple[Step, Standing]]:
    """The halts and suspensions that began or ended while the series belonged to their product."""
    steps = series.steps
    for index, step in enumerate(steps, 1):
        if changes := step.product.standings:
            until = steps[index].day - DAY if index < len(steps) else series.last_live_day
            for standing in changes[bisect_right(changes, step.day - DAY, key=_DAY_OF) :]:
                if standing.day > until:
                    break
                yield step, standing


def _valued(
    market: Market, held: tuple[Right, ...] | None, settles: date | None, day: date
) -> tuple[Rights, ...] | None:
    if not held:
        return None if held is None else ()
    valued = []
    for right in held:
        priced = rights.price_date(right, settles, market.calendar)
        close = rights.close_for(market, right, priced) if priced and priced <= day else None
        valued.append(Rights(right.quantity, right.subscription_price, priced, rights.value(right, close)))
    return tuple(valued)


def _tradability(series: Series, step: Step, day: date) -> tuple[Status, bool, Message | None]:
    status: Status = "trading"
    new_listings, reasons = True, []
    changes = step.product.standings
    if changes and (index := bisect_right(changes, day, key=_DAY_OF)):
        _, status, new_listings, reason, _ = changes[index - 1]
        reasons.append(reason)
    if series.unknown_from and day >= series.unknown_from.day:
        return "unknown", new_listings, together(dict.fromkeys((*reasons, series.unknown_from.cause.what)))
    if series.gone_by and not series.lost and day > series.seen:
        status = "unknown" if status == "trading" else status
        reasons.append(Message("gone_on_unknown_day", by=series.gone_by))
    return status, new_listings, together((*reasons, _gaps(step)))


def _gaps(step: Step) -> Message | None:
    held = step.deliverable
    if held.shares is not None and held.cash is not None and held.rights is not None:
        return None
    return Message("terms_unknown", terms=held.unknown_terms(), source=sources(step.cause.records))


class Move(NamedTuple):
    """The months of one symbol that an action adjusted alike."""

    action: Action
    from_symbol: str
    step: Step  # of the first of them
    months: tuple[str, ...]


def moves(market: Market) -> list[Move]:
    alike = defaultdict(list)
    for series in (series for series in market.series if len(series.steps) > 1):
        last_day = date.max if series.lost else series.last_live_day
        for before, step in pairwise(series.steps):
            action = step.cause.action
            if action and step.day <= last_day:
                if series.unknown_from and step.deliverable.shares is None and before.symbol == before.product.symbol:
                    # Whichever series had the standard symbol on the eve, this is what became of it.
                    held, equity = adjustments.adjusted(Deliverable(series.size), action, step.product.kind)
                    step = step._replace(deliverable=held, equity_adjustment=equity)
                held = step.deliverable
                terms = (step.symbol, held.shares, held.cash, held.also, step.equity_adjustment)
                alike[action, before.symbol, terms].append((series.month, step))
    return [
        Move(action, from_symbol, found[0][1], tuple(sorted(month for month, _ in found)))
        for (action, from_symbol, _), found in alike.items()
    ]

"""`continuous`: each day's profit and back-adjusted price of the future that is held."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from contract_lifecycle.domain.errors import InputError, NotFoundError
from contract_lifecycle.domain.model.amounts import ONE, four_places, minus, over, plus, times
from contract_lifecycle.domain.model.deliverable import also_message, rights_message
from contract_lifecycle.domain.model.symbols import SYMBOL, Symbol
from contract_lifecycle.language.messages import Message, together, verbatim
from contract_lifecycle.language.numerals import plain
from contract_lifecycle.projections import adjustments, underlyings
from contract_lifecycle.projections.answers.contracts import Contract, Followed
from contract_lifecycle.projections.name_filter import Name
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.projections.series import follow, why_not_live
from contract_lifecycle.replay.store_view import StoreView
from contract_lifecycle.research.answers import ContinuousPrice
from contract_lifecycle.research.continuous.daily_prices import Prices
from contract_lifecycle.research.continuous.held_future import Unexplained
from contract_lifecycle.research.continuous.rolling import HeldDay, Roller


class _Scale(NamedTuple):
    """What puts a day's price in the terms of the first day of its run. A new run starts where nothing links two."""

    run: int
    factor: Decimal
    price: Decimal


def series_of(view: StoreView, source: Any, name: Name, roll_days: int) -> list[ContinuousPrice[Message]]:
    if not name.text or name.is_series or (SYMBOL.fullmatch(name.text) and Symbol(name.text).kind == "option"):
        raise InputError(
            Message("a continuous series is of one company's futures; give its code, or a symbol such as CDF")
        )
    prices = Prices(view.ask(lambda t: _prefixes(t, name), [name.stream]))
    prices.read(source, view.store.progress)

    def query(t: Tables) -> list[ContinuousPrice[Message]]:
        days = list(Roller(t, prices, roll_days).days(name))
        return list(_rows(t, days, _scales(days)))

    return view.ask(query, [name.stream], max(prices.days, default=date.min))


def _prefixes(t: Tables, name: Name) -> set[str]:
    """Its own, and those to which a merger may move a contract."""
    codes = why_not_live.owners(t, name)
    if not codes:
        raise NotFoundError(why_not_live.why_unknown(t, name))
    own = {name.prefix} if name.is_symbolic else underlyings.prefixes(t.db).get(name.text, set())
    return own.union(*(adjustments.prefixes_reached(t.db, code) for code in codes))


def _scales(days: list[HeldDay]) -> list[_Scale | None]:
    """Each priced day is linked to the latest before it on which its own series had a price too."""
    scales: list[_Scale | None] = []
    latest = None
    for at, (day, held) in enumerate(days):
        if (price := held.per_share(day, day)) is None:
            scales.append(None)
            continue
        scale = _Scale(latest.run + 1 if latest else 0, ONE, price)
        for before in range(at - 1, -1, -1):
            then, earlier = scales[before], days[before].date
            if earlier < held.first_day or (then and latest and then.run != latest.run):
                break
            if then and (restated := held.per_share(earlier, day)):
                factor = then.factor if restated == then.price else over(times(then.factor, then.price), restated)
                scale = _Scale(then.run, factor or ONE, price)
                break
        scales.append(latest := scale)
    return scales


def _rows(t: Tables, days: list[HeldDay], scales: list[_Scale | None]) -> Iterator[ContinuousPrice[Message]]:
    final = next((scale for scale in reversed(scales) if scale), None)
    linked_from = next((d.date for d, s in zip(days, scales, strict=True) if s and final and s.run == final.run), None)
    for before, (day, held), scale in zip([None, *days], days, scales, strict=False):
        since = before.date if before and before.date >= held.first_day else day
        now, mark, was = follow.followed(t, held.life, since, day), held.mark(day), held.mark(since)
        if stray := held.lost(day):
            now = _lost(t, now, stray)
        gained = held.gained_a_security(since, day)
        pnl = plus(minus(mark.value, was.value), now.equity_adjustment) if since < day and not gained else None
        adjusted = None
        if scale and final and scale.run == final.run:
            adjusted = four_places(over(times(scale.price, scale.factor), final.factor))
        notes = [
            Message("no row comes before it") if before is None else None,
            Message("the series was not yet known on {day}", day=before.date) if before and since == day else None,
            was.note if since < day and was.price is None else None,
            mark.note,
            *_doubts(now, held.on(since) if was.price else None, since),
            _of_also(now, gained),
            Message("no known price or term links it to {day} and after, so it has no adjusted price", day=linked_from)
            if scale and adjusted is None
            else None,
        ]
        reason = together(dict.fromkeys(notes))
        yield ContinuousPrice(
            *(day, held.id, now.symbol, held.month, mark.price, now.shares),
            *(None if pnl is None else Decimal(plain(pnl)), adjusted, bool(before and before.held is not held)),
            underlying=now.underlying,
            cash=now.cash,
            equity_adjustment=now.equity_adjustment,
            reason=reason if reason else None,
            complete=now.complete,
            gap=now.gap,
            also=now.also,
        )


def _lost(t: Tables, now: Followed[Message], stray: Unexplained) -> Followed[Message]:
    why = Message(
        "the prices have {symbol} {month} from {day}, made by no recorded action; load that action",
        symbol=stray.symbol,
        month=stray.month,
        day=stray.day,
    )
    return replace(
        now,
        symbol=None,
        shares=None,
        cash=None,
        rights=None,
        also=None,
        equity_adjustment=None,
        reason=why,
        complete=False,
        gap=why,
    )


def _of_also(now: Followed[Message], is_new: bool) -> Message | None:
    also = also_message(now.also)
    return (
        Message("a merger added {also}, whose value is unknown", also=also)
        if is_new
        else Message("it also holds {also}, which counts only as far as the price holds it", also=also)
        if now.also
        else None
    )


def _doubts(now: Followed[Message], then: Contract[Message] | None, since: date) -> Iterator[Message]:
    terms = (now.shares, now.cash, now.rights)
    if now.reason and (None in terms or now.status == "unknown"):
        yield verbatim(now.reason)
    elif now.equity_adjustment is None:
        yield Message("its equity adjustment is unknown")
    elif then and None in (then.shares, then.cash):
        yield Message("its terms on {day} are unknown", day=since)
    if unvalued := [right for right in now.rights or () if right.value is None]:
        yield Message(
            "its rights cannot be valued yet, and count only as far as the price holds them: {rights}",
            rights=rights_message(unvalued),
        )
    if valued := [right for right in now.rights or () if right.value is not None]:
        yield Message("it holds rights: {rights}", rights=rights_message(valued))
    if now.basis == "estimated":
        yield Message("its terms are estimated from prices")

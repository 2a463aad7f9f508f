"""`continuous`: one long future, held through its renames and rolled into the next standard month."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from contract_lifecycle.books.daily_prices import Prices
from contract_lifecycle.books.held_future import HeldFuture, Unexplained, unexplained
from contract_lifecycle.domain.amounts import ONE, ZERO, four_places, minus, over, plain, plus, times
from contract_lifecycle.domain.answers import ContinuousPrice, Contract, Followed, rights_message
from contract_lifecycle.domain.errors import InputError, NotFoundError
from contract_lifecycle.domain.messages import Message, together
from contract_lifecycle.domain.symbols import SYMBOL, kind_of, product_of, rank_of
from contract_lifecycle.language.phrases import OR, joined, phrase
from contract_lifecycle.projections import absence, adjustments, contracts, series
from contract_lifecycle.projections.names import Name
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.replay.viewpoint import Viewpoint


class _Day(NamedTuple):
    date: date
    held: HeldFuture


class _Scale(NamedTuple):
    """What puts a day's price in the terms of the first day of its run. A new run starts where nothing links two."""

    run: int
    factor: Decimal
    price: Decimal


def series_of(viewpoint: Viewpoint, source: Any, name: Name, roll_days: int) -> list[ContinuousPrice]:
    if not name.text or name.is_series or (SYMBOL.fullmatch(name.text) and kind_of(name.text) == "option"):
        raise InputError(
            phrase("a continuous series is of one company's futures; give its code, or a symbol such as CDF")
        )
    prices = Prices(viewpoint.ask(lambda t: _prefixes(t, name), [name.stream]))
    prices.read(source, viewpoint.store.progress)

    def query(t: Tables) -> list[ContinuousPrice]:
        days = list(_Roller(t, prices, roll_days).days(name))
        return list(_rows(t, days, _scales(days)))

    return viewpoint.ask(query, [name.stream], max(prices.days, default=date.min))


def _prefixes(t: Tables, name: Name) -> set[str]:
    """Its own, and those to which a merger may move a contract."""
    codes = absence.owners(t, name)
    if not codes:
        raise NotFoundError(t.say(absence.why_unknown(t, name)))
    own = {name.text[:2]} if name.is_symbolic else contracts.prefixes_of(t.db, name.text)
    return own.union(*(adjustments.prefixes_reached(t.db, code) for code in codes))


class _Roller:
    def __init__(self, t: Tables, prices: Prices, roll_days: int) -> None:
        self._t, self._prices = t, prices
        self._future = partial(HeldFuture, t, prices=prices, roll_days=roll_days, strays=unexplained(t, prices))

    def days(self, name: Name) -> Iterator[_Day]:
        """The input's days, up to the last that has a row of the product. A halted one counts only with a price."""
        yield (last := self._first(name))
        quoted: dict[str, set[date]] = {}
        for day, symbol, _ in self._prices.quotes:
            quoted.setdefault(symbol[:2], set()).add(day)
        ends, any_quoted = {prefix: max(days) for prefix, days in quoted.items()}, set().union(*quoted.values())
        for day in sorted(day for day in self._prices.days if day > last.date):
            held = last.held if day <= last.held.roll_day else self._next(last, day)
            if held is None:
                continue
            now = held.on(day) or held.life[-1].contract
            is_idle = now.status == "halted" or not (day in any_quoted or self._t.calendar.is_open(day))
            is_past = all(day > ends.get(period.contract.symbol[:2], date.min) for period in held.life)
            if held.mark(day).price or not (is_idle or is_past):
                yield (last := _Day(day, held))

    def _first(self, name: Name) -> _Day:
        """The nearest month that has a price on the first day, and is not yet due to be rolled."""
        symbol = self._symbol(name)
        priced = (key for key, quote in self._prices.quotes.items() if key[1] == symbol and any(quote))
        for day, _, month in sorted(priced):
            for contract in contracts.live(self._t, Name(symbol), day, month):
                held = self._future(contract.series_id, day)
                if (
                    name.month in (None, month)
                    and name.fits(contract)
                    and day <= held.roll_day
                    and held.mark(day).price
                ):
                    return _Day(day, held)
        wanted = " ".join(filter(None, (symbol, name.month)))
        if early := self._prices.days and absence.before_first_seen(self._t, name, max(self._prices.days)):
            raise NotFoundError(self._t.say(early))
        raise NotFoundError(
            phrase("the prices have none of {name} on a day when it was live and not yet due to be rolled", name=wanted)
        )

    def _symbol(self, name: Name) -> str:
        """Of a company's futures that have prices, the largest, and not its mini."""
        if name.is_symbolic:
            return name.text.ljust(3, "F")
        priced = {symbol for _, symbol, _ in self._prices.quotes if not rank_of(symbol)}
        days = min(self._prices.days, default=date.min), max(self._prices.days, default=date.min)
        live = (period.contract for period in contracts.of_underlyings(self._t, [name.text], *days))
        sizes = {contract.symbol: contract.shares or ZERO for contract in live if contract.symbol in priced}
        largest = sorted(symbol for symbol, size in sizes.items() if size == max(sizes.values()))
        if len(largest) > 1:
            raise InputError(
                phrase("{name} could be {codes}; give one code", name=name.text, codes=joined(OR, largest))
            )
        return largest[0] if largest else name.text

    def _next(self, last: _Day, day: date) -> HeldFuture | None:
        """Always a later month, so never the one that was listed again under the old symbol."""
        old = last.held.on(last.date) or last.held.life[-1].contract
        for on in (last.date, day):
            for contract in contracts.live(self._t, Name(product_of(old.symbol)), on):
                if contract.month > old.month and contract.underlying == old.underlying:
                    held = self._future(contract.series_id, on)
                    if day <= held.roll_day:
                        return held
        return None


def _scales(days: list[_Day]) -> list[_Scale | None]:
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


def _rows(t: Tables, days: list[_Day], scales: list[_Scale | None]) -> Iterator[ContinuousPrice]:
    final = next((scale for scale in reversed(scales) if scale), None)
    linked_from = next((d.date for d, s in zip(days, scales, strict=True) if s and final and s.run == final.run), None)
    for before, (day, held), scale in zip([None, *days], days, scales, strict=False):
        since = before.date if before and before.date >= held.first_day else day
        now, mark, was = series.followed(t, held.life, since, day), held.mark(day), held.mark(since)
        if stray := held.lost(day):
            now = _lost(t, now, stray)
        pnl = plus(minus(mark.value, was.value), now.equity_adjustment) if since < day else None
        adjusted = None
        if scale and final and scale.run == final.run:
            adjusted = four_places(over(times(scale.price, scale.factor), final.factor))
        notes = [
            Message("first_price") if before is None else None,
            Message("not_live_before", day=before.date) if before and since == day else None,
            was.note if since < day and was.price is None else None,
            mark.note,
            *_doubts(now, held.on(since) if was.price else None, since),
            Message("not_linked", day=linked_from) if scale and adjusted is None else None,
        ]
        reason = together(dict.fromkeys(notes))
        yield ContinuousPrice(
            *(day, held.id, now.symbol, held.month, mark.price, now.shares),
            *(None if pnl is None else Decimal(plain(pnl)), adjusted, bool(before and before.held is not held)),
            underlying=now.underlying,
            cash=now.cash,
            equity_adjustment=now.equity_adjustment,
            reason=t.say(reason) if reason else None,
            complete=now.complete,
            gap=now.gap,
        )


def _lost(t: Tables, now: Followed, stray: Unexplained) -> Followed:
    why = t.say(Message("prices_show_rename", symbol=stray.symbol, month=stray.month, day=stray.day))
    return replace(
        now,
        symbol=None,
        shares=None,
        cash=None,
        rights=None,
        equity_adjustment=None,
        reason=why,
        complete=False,
        gap=why,
    )


def _doubts(now: Followed, then: Contract | None, since: date) -> Iterator[Message]:
    terms = (now.shares, now.cash, now.rights)
    if now.reason and (None in terms or now.status == "unknown"):
        yield Message("together", parts=(now.reason,))
    elif now.equity_adjustment is None:
        yield Message("equity_unknown")
    elif then and None in (then.shares, then.cash):
        yield Message("terms_were_unknown", day=since)
    if unvalued := [right for right in now.rights or () if right.value is None]:
        yield Message("rights_unvalued", rights=rights_message(unvalued))
    if valued := [right for right in now.rights or () if right.value is not None]:
        yield Message("rights_in_price", rights=rights_message(valued))
    if now.basis == "estimated":
        yield Message("terms_estimated")

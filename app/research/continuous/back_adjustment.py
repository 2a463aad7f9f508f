"""`continuous`: each day's profit and back-adjusted price of the future that is held.

Two days are linked if the earlier day's price can be restated in the later day's terms, across any adjustment or roll
between them. A run is a stretch of linked days. Only the days of the last run get a back-adjusted price.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from contract_lifecycle.domain.errors import InputError, NotFoundError
from contract_lifecycle.domain.model.amounts import ONE, four_places, minus, over, plus, times
from contract_lifecycle.domain.model.calendar import days_between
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
from contract_lifecycle.research.continuous.held_future import UnexplainedContract
from contract_lifecycle.research.continuous.rolling import HeldDay, Roller


class _Scale(NamedTuple):
    """The factor that puts one day's price in the terms of the first day of its run of linked days."""

    run: int  # the number of the day's run; a new run starts at a day that cannot be linked to an earlier day
    factor: Decimal
    price: Decimal  # the day's price per share, before the factor is applied


def continuous_prices(view: StoreView, source: Any, name: Name, roll_days: int) -> list[ContinuousPrice[Message]]:
    """Return the continuous price series of the named future. `source` holds the prices: a frame, a file or files."""
    if not name.text or name.is_series or (SYMBOL.fullmatch(name.text) and Symbol(name.text).kind == "option"):
        raise InputError(
            Message("a continuous series is of one company's futures; give its code, or a symbol such as CDF")
        )
    prices = Prices(view.ask(lambda t: _prefixes(t, name), [name.stream]))
    prices.read(source, view.store.progress)

    def query(t: Tables) -> list[ContinuousPrice[Message]]:
        prices.leave_out_closed_days(t.calendar)
        days = list(Roller(t, prices, roll_days).days(name))
        return list(_rows(t, days, _scales(days), prices.closed_days))

    return view.ask(query, [name.stream], max(prices.days, default=date.min))


def _prefixes(t: Tables, name: Name) -> set[str]:
    """Return the prefixes whose prices are needed: the name's own, and those to which a merger moved its contracts."""
    codes = why_not_live.owners(t, name)
    if not codes:
        raise NotFoundError(why_not_live.why_unknown(t, name))
    own = {name.prefix} if name.is_symbolic else underlyings.prefixes(t.db).get(name.text, set())
    return own.union(*(adjustments.prefixes_reached(t.db, code) for code in codes))


def _scales(days: list[HeldDay]) -> list[_Scale | None]:
    """Return each day's back-adjustment scale, or None for a day with no usable price.

    A day is linked to the latest earlier day on which the series that it holds had a price too.
    """
    scales: list[_Scale | None] = []
    latest = None
    for index, (day, held) in enumerate(days):
        if (price := held.restated_price(day, day)) is None:
            scales.append(None)
            continue
        scale = _Scale(latest.run + 1 if latest else 0, ONE, price)
        for before in range(index - 1, -1, -1):
            earlier_scale, earlier = scales[before], days[before].date
            if earlier < held.first_day or (earlier_scale and latest and earlier_scale.run != latest.run):
                break
            if earlier_scale and (restated := held.restated_price(earlier, day)):
                factor = (
                    earlier_scale.factor
                    if restated == earlier_scale.price
                    else over(times(earlier_scale.factor, earlier_scale.price), restated)
                )
                scale = _Scale(earlier_scale.run, factor or ONE, price)
                break
        scales.append(latest := scale)
    return scales


def _rows(
    t: Tables, days: list[HeldDay], scales: list[_Scale | None], closed_days: set[date]
) -> Iterator[ContinuousPrice[Message]]:
    """Yield each day's answer: its profit, its back-adjusted price, and the reason for any figure that is unknown."""
    final = next((scale for scale in reversed(scales) if scale), None)
    linked_from = next((d.date for d, s in zip(days, scales, strict=True) if s and final and s.run == final.run), None)
    for before, (day, held), scale in zip([None, *days], days, scales, strict=False):
        since = before.date if before and before.date >= held.first_day else day
        now, mark, previous_mark = follow.followed(t, held.life, since, day), held.mark(day), held.mark(since)
        if unexplained := held.unexplained_by(day):
            now = _with_unknown_terms(now, unexplained)
        gained = held.gained_a_security(since, day)
        pnl = (
            plus(minus(mark.value, previous_mark.value), now.equity_adjustment) if since < day and not gained else None
        )
        adjusted = None
        if scale and final and scale.run == final.run:
            adjusted = four_places(over(times(scale.price, scale.factor), final.factor))
        notes = [
            Message("no row comes before it") if before is None else None,
            Message("the series was not yet known on {day}", day=before.date) if before and since == day else None,
            *(
                Message("the prices of {day} are left out, since the market was closed", day=closed)
                for closed in days_between(before.date if before and closed_days else day, day)
                if closed in closed_days
            ),
            previous_mark.note if since < day and previous_mark.price is None else None,
            mark.note,
            *_notes_on_terms(now, held.on(since) if previous_mark.price else None, since),
            _second_security_note(now, gained),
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
            disputed=now.disputed,
            also=now.also,
        )


def _with_unknown_terms(now: Followed[Message], unexplained: UnexplainedContract) -> Followed[Message]:
    """Return the day's contract with its symbol and terms unknown, since the prices show an unrecorded adjustment."""
    why = Message(
        "the prices have {symbol} {month} from {day}, made by no recorded action; load that action",
        symbol=unexplained.symbol,
        month=unexplained.month,
        day=unexplained.day,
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


def _second_security_note(now: Followed[Message], is_new: bool) -> Message | None:
    """Return a note on the second security that a merger put in the deliverable, or None if there is none."""
    also = also_message(now.also)
    return (
        Message("a merger added {also}, whose value is unknown", also=also)
        if is_new
        else Message("it also holds {also}, which counts only as far as the price holds it", also=also)
        if now.also
        else None
    )


def _notes_on_terms(now: Followed[Message], then: Contract[Message] | None, since: date) -> Iterator[Message]:
    """Yield notes on the day's contract: the terms that are unknown or estimated, and any rights that it holds."""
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

"""The rows of one continuous series: each day's figures, and the reason for any that is unknown."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Any

from contract_lifecycle.domain.model.calendar import days_between
from contract_lifecycle.domain.model.deliverable import also_message, rights_message
from contract_lifecycle.language.messages import Message, together, verbatim
from contract_lifecycle.language.numerals import plain
from contract_lifecycle.projections.answers.contracts import Contract
from contract_lifecycle.projections.series import follow
from contract_lifecycle.projections.series.follow import Between
from contract_lifecycle.research.answers import ContinuousPrice
from contract_lifecycle.research.continuous.adjusted_prices import adjusted_prices
from contract_lifecycle.research.continuous.held_future import Mark
from contract_lifecycle.research.continuous.money_prices import divides_exactly, money_prices
from contract_lifecycle.research.continuous.rolling import HeldDay
from contract_lifecycle.research.continuous.sources import Sources, UnexplainedContract


def series_rows(sources: Sources, product: str, days: Sequence[HeldDay]) -> Iterator[ContinuousPrice[Message]]:
    """Yield a row for each day. `product` is the standard symbol of the product that the series starts in."""
    profits = [None, *(held.profit(before.date, day) for before, (day, held) in pairwise(days))]
    sizes = list(_standard_sizes(sources, product, days))
    adjusted, money = adjusted_prices(days), money_prices(days, profits, sizes)
    adjusted_from, money_from = (
        next((day for (day, _), price in zip(days, prices, strict=True) if price is not None), None)
        for prices in (adjusted, money)
    )
    for before, today, pnl, linked_price, money_price, size in zip(
        [None, *days], days, profits, adjusted, money, sizes, strict=False
    ):
        day, held = today
        since = before.date if before and before.date >= held.first_day else day
        now, between = _terms(sources, today, since)
        # If the series may have been renamed, the prices of its old symbol may be those of another contract.
        mark, adjusted_price = (held.mark(day), linked_price) if now.symbol else (Mark(), None)
        notes = [*_notes_on_prices(sources, before, today, since), *_notes_on_terms(now, between, today, since)]
        if linked_price is None and held.restated_price(day, day):
            notes.append(
                Message(
                    "no known price or term links it to {day} and after, so it has no adjusted price", day=adjusted_from
                )
            )
        if money_price is None and mark.value is not None:
            notes.append(_why_no_money_price(money_from, size, sizes[-1]))
        yield ContinuousPrice(
            *(day, held.id, now.symbol, held.month, mark.price, now.shares),
            *(None if pnl is None else Decimal(plain(pnl)), adjusted_price, bool(before and before.held is not held)),
            underlying=now.underlying,
            cash=now.cash,
            equity_adjustment=between.equity_adjustment,
            reason=together(dict.fromkeys(notes)) if notes else None,
            complete=not between.gap,
            gap=between.gap,
            disputed=between.disputed,
            also=now.also,
            product=product,
            open=mark.quote.open,
            high=mark.quote.high,
            low=mark.quote.low,
            close=mark.quote.close,
            volume=mark.quote.volume,
            open_interest=mark.quote.open_interest,
            money_price=money_price,
            standard_size=size,
        )


def _standard_sizes(sources: Sources, product: str, days: Sequence[HeldDay]) -> Iterator[Decimal | None]:
    """Yield the product's standard size for each day, as it was when a standard contract of it was last held."""
    size = None
    for index, (day, held) in enumerate(days):
        now = held.mark(day).contract
        if now and now.symbol == product and now.shares:
            size = now.shares
        elif now and not index:
            size = sources.standard_size(product, now.underlying, day)
        yield size


def _terms(sources: Sources, today: HeldDay, since: date) -> tuple[Contract[Message], Between]:
    """Return the day's contract as `follow` gives it to someone who held it on `since`, and what lay between."""
    day, held = today
    now, between = held.mark(day).contract, held.between(since, day)
    if now is None or between.why_unknown:
        now = follow.followed(sources.t, held.life, since, day)
    if unexplained := held.unexplained_by(day):
        why = _why_unexplained(unexplained)
        unknown: dict[str, Any] = dict.fromkeys(("symbol", "shares", "cash", "rights", "also"))
        return replace(now, **unknown, reason=why), Between(why, between.disputed, why, None)
    return now, between


def _why_unexplained(contract: UnexplainedContract) -> Message:
    return Message(
        "the prices have {symbol} {month} from {day}, made by no recorded action; load that action",
        symbol=contract.symbol,
        month=contract.month,
        day=contract.day,
    )


def _notes_on_prices(sources: Sources, before: HeldDay | None, today: HeldDay, since: date) -> Iterator[Message]:
    """Yield notes on the two prices that the day's profit rests on, and on any that were left out between them."""
    day, held = today
    if before is None:
        yield Message("no row comes before it")
    elif since == day:
        yield Message("the series was not yet known on {day}", day=before.date)
    if before and sources.closed_days:
        for closed in filter(sources.closed_days.__contains__, days_between(before.date, day)):
            yield Message("the prices of {day} are left out, since the market was closed", day=closed)
    if since < day and (then := held.mark(since)).price is None and then.note:
        yield then.note
    if note := held.mark(day).note:
        yield note


def _notes_on_terms(now: Contract[Message], between: Between, today: HeldDay, since: date) -> Iterator[Message]:
    """Yield notes on the day's contract: terms that are unknown or estimated, and any rights or second security."""
    day, held = today
    then = held.mark(since)
    if now.reason and (now.shares is None or now.cash is None or now.rights is None or now.status == "unknown"):
        yield verbatim(now.reason)
    elif between.equity_adjustment is None:
        yield Message("its equity adjustment is unknown")
    elif then.price and then.contract and (then.contract.shares is None or then.contract.cash is None):
        yield Message("its terms on {day} are unknown", day=since)
    if now.rights and (unvalued := [right for right in now.rights if right.value is None]):
        yield Message(
            "its rights cannot be valued yet, and count only as far as the price holds them: {rights}",
            rights=rights_message(unvalued),
        )
    if now.rights and (valued := [right for right in now.rights if right.value is not None]):
        yield Message("it holds rights: {rights}", rights=rights_message(valued))
    if now.basis == "estimated":
        yield Message("its terms are estimated from prices")
    if held.gained_a_security(since, day):
        yield Message("a merger added {also}, whose value is unknown", also=also_message(now.also))
    elif now.also:
        yield Message(
            "it also holds {also}, which counts only as far as the price holds it", also=also_message(now.also)
        )


def _why_no_money_price(money_from: date | None, size: Decimal | None, last_size: Decimal | None) -> Message:
    if not divides_exactly(size):
        return Message("it has no money price, since a profit cannot be divided exactly by {size} shares", size=size)
    if size != last_size:
        return Message("it has no money price, since the standard size later changes to {size}", size=last_size)
    return Message("it has no money price, since part of the profit up to {day} is unknown", day=money_from)

"""Final value and option payoff (rules 18, 20 and 21)."""

from decimal import Decimal
from typing import Literal

from contract_lifecycle.domain import citations, spans
from contract_lifecycle.domain.amounts import ZERO, grouped, minus, plus, times, whole_dollars, worked
from contract_lifecycle.domain.answers import Settlement
from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.market import Market, Series
from contract_lifecycle.domain.rules import rights

OptionRight = Literal["call", "put"]


def settle(
    market: Market, series: Series, price: Decimal, close: Decimal | None, option: tuple[Decimal, OptionRight] | None
) -> Settlement:
    last = spans.spans(market, series)[-1]
    held = last.step.deliverable
    missing = [f"the {term} in the deliverable" for term, value in held._asdict().items() if value is None]
    exact = times(price, held.shares)
    lines = ["shares: " + worked(f"{grouped(price)} × {grouped(held.shares)}", exact, whole_dollars(exact))]
    rights_value = _rights_value(market, last, close, lines, missing)
    parts = (whole_dollars(exact), held.cash, rights_value)
    value = plus(plus(parts[0], parts[1]), parts[2])
    lines.append(f"value: {' + '.join(map(grouped, parts))} = {grouped(value)}")
    payoff = None
    if option:
        size = spans.multiplier(series, last.step)
        missing += ["the multiplier"] * (size is None)
        payoff = _payoff(value, size, *option, lines)
    used = [citations.RIGHTS_VALUE] * bool(held.rights) + [citations.FINAL_VALUE] + [citations.PAYOFF] * bool(option)
    return Settlement(
        *(series.id, last.step.symbol, series.month, last.last_trading_day),
        *(held.shares, held.cash, rights_value, value, payoff),
        *(tuple(dict.fromkeys(missing)), tuple(lines), tuple(map(str, used))),
    )


def _rights_value(
    market: Market, last: spans.Span, given: Decimal | None, lines: list[str], missing: list[str]
) -> Decimal | None:
    held = last.step.deliverable.rights
    if held is None:
        return None
    days = [rights.price_date(right, last.last_trading_day, market.calendar) for right in held]
    closes = {
        (right.underlying, day): spans.close_for(market, right, day)
        for right, day in zip(held, days, strict=True)
        if right.fixed_value is None
    }
    if given is not None:
        # It overrides the one close that is needed, or supplies the one that is lacking.
        needs = list(closes) if len(closes) == 1 else [key for key, close in closes.items() if close is None]
        if closes and len(needs) != 1:
            named = " and ".join(f"{code} on {day}" for code, day in closes)
            raise InputError(f"one close cannot stand for {named}; record them as closing_price rows")
        closes |= dict.fromkeys(needs, given)
    total: Decimal | None = ZERO
    for right, day in zip(held, days, strict=True):
        close = closes.get((right.underlying, day))
        value = rights.value(right, close)
        lines.append(rights.worked(right, close) + (f", on the close of {day}" if close and day else ""))
        total = plus(total, value)
        if value is None:
            issue = f"the rights issue of {right.ex_date or 'an unknown day'}"
            unknown = {
                f"the quantity of {issue}": right.quantity is None,
                f"the subscription price of {issue}": right.subscription_price is None,
                f"the payment day of {issue}, and so its close": close is None and day is None,
                f"the close of {right.underlying} on {day}": close is None and day is not None,
            }
            missing += [term for term, is_unknown in unknown.items() if is_unknown]
    return total


def _payoff(
    value: Decimal | None, size: Decimal | None, strike: Decimal, right: OptionRight, lines: list[str]
) -> Decimal | None:
    sides = [(grouped(value), value), (f"{grouped(strike)} × {grouped(size)}", times(strike, size))]
    (gets, received), (gives, paid) = sides if right == "call" else sides[::-1]
    difference = minus(received, paid)
    exact = None if difference is None else max(difference, ZERO)
    lines.append(f"{right} payoff: " + worked(f"max(0, {gets} − {gives})", exact, whole_dollars(exact)))
    return whole_dollars(exact)

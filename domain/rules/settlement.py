"""Settlement: how a contract's final value and an option's payoff are worked out."""

from collections.abc import Collection
from decimal import Decimal
from typing import NamedTuple

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.facts.sightings import FinalSettlement
from contract_lifecycle.domain.model.amounts import ZERO, minus, plus, times, total, whole_dollars
from contract_lifecycle.domain.model.arithmetic import equation, multiplication
from contract_lifecycle.domain.model.deliverable import UNKNOWN_TERMS, also_message
from contract_lifecycle.domain.model.identifiers.symbols import OptionRight
from contract_lifecycle.domain.model.rule_citations import TRADING_RULES, Rule, published
from contract_lifecycle.domain.model.statuses import Basis
from contract_lifecycle.domain.outcome.family_outcome import FinalTerms
from contract_lifecycle.domain.rules import halts, rights, second_securities
from contract_lifecycle.domain.rules.adjusted_contracts import multiplier
from contract_lifecycle.domain.state.contracts import Series
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import AND, UNKNOWN_DAY, Figure, Message, joined

FINAL_VALUE = published(
    20,
    Message(
        "a contract's final value is the final settlement price × its shares, rounded down to a whole NT$, "
        "plus its cash and the value of its rights."
    ),
    TRADING_RULES,
)

ONE_PRICE = published(
    33,
    Message(
        "all of an underlying's contracts that settle on the same day have the same final settlement price, "
        "whether they are futures, options, minis or adjusted contracts."
    ),
    TRADING_RULES,
    Message("seen in three cases"),
)


def final_terms(state: EngineState, series: Series) -> FinalTerms:
    """Return everything that is needed to work out a series' final value, apart from the final settlement price."""
    last = series.last_live_terms
    held = UNKNOWN_TERMS if series.is_untraced else last.deliverable
    day = None if series.postponed else series.last_trading_day
    closes = []
    for right in held.rights or ():
        priced = rights.price_date(right, day, state.calendar)
        closes.append((priced, rights.close_for(state, right, priced)))
    return FinalTerms(
        series.id,
        str(last.symbol),
        str(series.month),
        day,
        held,
        multiplier(series, last),
        tuple(closes),
        series.final_settlements,
        series.unknown_terms_change.cause.what if series.unknown_terms_change else None,
        halts.expires_in_a_halt(series),
    )


def value_at(terms: FinalTerms, price: Decimal) -> Decimal | None:
    """Return a contract's final value at a price, by the rules alone. Any final value from TAIFEX is ignored."""
    return total(_value_in_parts(terms, price, None, [], []))


class FinalValue(NamedTuple):
    """What one contract is worth at its final settlement, and how that was worked out.

    A figure that is None is unknown.
    """

    price: Decimal
    rights_value: Decimal | None
    value: Decimal | None
    basis: Basis  # Whether the final value is published, derived or estimated.
    payoff: Decimal | None  # What an option pays at the strike that the caller gave.
    missing: tuple[Message, ...]  # The inputs that are missing, and so leave a figure unknown.
    arithmetic: tuple[Message, ...]
    rules: tuple[Rule, ...]


def settle(
    terms: FinalTerms,
    price: Decimal | None,
    close: Decimal | None,
    option: tuple[Decimal, OptionRight] | None,
    of_underlying: Collection[Decimal] = (),
) -> FinalValue:
    """Return a contract's final value, and its payoff if `option` gives a strike and a call or put.

    TAIFEX's published value is used where there is one, unless the caller gives a different price, or a closing price
    from which the rules can work out the value. With no `price`, the price is that of `final_price`, or else
    `InputError` says why there is none.
    """
    held, settlements = terms.deliverable, _settlements(terms)
    is_priced_by_others = not price and not _own_prices(terms)
    found = price or final_price(terms, of_underlying)
    if isinstance(found, Message):
        raise InputError(found)
    price = found
    lines: list[Message] = []
    missing: list[Message] = []
    parts = _value_in_parts(terms, price, close, lines, missing)
    value, rights_value = total(parts), parts[2]
    basis: Basis = "estimated" if held.estimated else "derived"
    lines.append(Message("value: {parts} = {value}", parts=joined(" + ", parts), value=value))
    published_values = {fact.value for fact in settlements if fact.price == price and fact.value}
    if len(published_values) == 1 and (close is None or value is None):
        value, basis = published_values.pop(), "published"
        lines.append(Message("value: {value} as TAIFEX published it", value=value))
    payoff = None
    if option:
        size = terms.multiplier
        if size is None:
            missing.append(Message("the multiplier"))
        payoff = _payoff(value, size, *option, lines)
    applies = {
        halts.PRICED_BEFORE_THE_HALT: terms.is_in_a_halt,
        ONE_PRICE: is_priced_by_others,
        rights.RIGHTS_VALUE: held.rights,
        FINAL_VALUE: True,
        second_securities.ALSO_UNVALUED: held.also,
        PAYOFF: option,
    }
    used = tuple(rule for rule, is_used in applies.items() if is_used)
    return FinalValue(price, rights_value, value, basis, payoff, tuple(dict.fromkeys(missing)), tuple(lines), used)


def final_price(terms: FinalTerms, of_underlying: Collection[Decimal]) -> Decimal | Message:
    """Return a series' final settlement price, or a message that says why it is not known.

    The price that TAIFEX published for the series itself wins. Failing that, it is the only one in `of_underlying`,
    which holds the final prices of the underlying's contracts on the series' final settlement day (rule 33).
    """
    own = _own_prices(terms)
    prices = own or set(of_underlying)
    if len(prices) == 1:
        return prices.pop()
    if own:
        return Message(
            "TAIFEX's tables give {symbol} {month} more than one price; retract one, or give --price",
            symbol=terms.symbol,
            month=terms.month,
        )
    if prices:
        return Message(
            "TAIFEX's tables give the underlying of {symbol} {month} more than one final price on {day} ({prices}); "
            "retract the wrong rows, or give --price",
            symbol=terms.symbol,
            month=terms.month,
            day=terms.day,
            prices=joined(AND, sorted(prices)),
        )
    return Message(
        "the final settlement price of {symbol} {month} is not loaded; give --price, or run `sync` or `backfill`",
        symbol=terms.symbol,
        month=terms.month,
    )


def _settlements(terms: FinalTerms) -> list[FinalSettlement]:
    return [record.fact for record in terms.published if isinstance(record.fact, FinalSettlement)]


def _own_prices(terms: FinalTerms) -> set[Decimal]:
    return {fact.price for fact in _settlements(terms)} | terms.own_prices


def _value_in_parts(
    terms: FinalTerms, price: Decimal, close: Decimal | None, lines: list[Message], missing: list[Message]
) -> tuple[Decimal | None, ...]:
    """Return the values of the shares, the cash, the rights and each second security, with None for an unknown value.

    The arithmetic is appended to `lines`, and each missing input to `missing`.
    """
    held = terms.deliverable
    unknown_terms = [Message("the {term} in the deliverable", term=term) for term in held.unknown_terms()]
    missing += (
        [Message("an action that is not recorded: {why}", why=terms.unrecorded_action)]
        if terms.unrecorded_action and unknown_terms
        else unknown_terms
    )
    exact = times(price, held.shares)
    lines.append(
        Message("shares: {sum}", sum=equation(multiplication(price, held.shares), exact, whole_dollars(exact)))
    )
    rights_value = None if held.rights is None else _rights_value(terms, close, lines, missing)
    if held.also:
        missing.append(
            Message(
                "the value of the {also}, which no known rule gives; load TAIFEX's final settlement with `backfill`",
                also=also_message(held.also),
            )
        )
    return whole_dollars(exact), held.cash, rights_value, *(None for _ in held.also)


def _rights_value(
    terms: FinalTerms, given_close: Decimal | None, lines: list[Message], missing: list[Message]
) -> Decimal | None:
    """Return the total value of the deliverable's rights, or None if it is unknown.

    The arithmetic is appended to `lines`, and each missing input to `missing`.
    """
    held = list(zip(terms.deliverable.rights or (), terms.closes, strict=True))
    closes = {(right.underlying, day): close for right, (day, close) in held if right.fixed_value is None}
    if given_close is not None:
        # If the rights need only one closing price, the caller's price overrides it. If they need several, the
        # caller's price supplies the only one that is not recorded.
        needs = list(closes) if len(closes) == 1 else [key for key, close in closes.items() if close is None]
        if closes and len(needs) != 1:
            named = joined(AND, (Message("{code} on {day}", code=code, day=day) for code, day in closes))
            raise InputError(
                Message("one close cannot stand for {named}; record them as closing_price rows", named=named)
            )
        closes |= dict.fromkeys(needs, given_close)
    in_all: Decimal | None = ZERO
    for right, (day, _) in held:
        close = closes.get((right.underlying, day))
        value, line = rights.value(right, close), rights.arithmetic(right, close)
        lines.append(Message("{line}, on the close of {day}", line=line, day=day) if close and day else line)
        in_all = plus(in_all, value)
        if value is None:
            ex_date = right.ex_date or UNKNOWN_DAY
            if right.quantity is None:
                missing.append(Message("the quantity of the rights issue of {ex_date}", ex_date=ex_date))
            if right.subscription_price is None:
                missing.append(Message("the subscription price of the rights issue of {ex_date}", ex_date=ex_date))
            if close is None and day is None:
                missing.append(
                    Message("the payment day of the rights issue of {ex_date}, and so its close", ex_date=ex_date)
                )
            elif close is None:
                missing.append(Message("the close of {underlying} on {day}", underlying=right.underlying, day=day))
    return in_all


PAYOFF = published(
    21,
    Message(
        "an option that is in the money pays the difference between its final value and strike × multiplier, "
        "rounded down to a whole NT$."
    ),
    TRADING_RULES,
)


def _payoff(
    value: Decimal | None, size: Decimal | None, strike: Decimal, right: OptionRight, lines: list[Message]
) -> Decimal | None:
    sides: list[tuple[Figure, Decimal | None]] = [(value, value), (multiplication(strike, size), times(strike, size))]
    (gets, received), (gives, paid) = sides if right == "call" else sides[::-1]
    difference = minus(received, paid)
    exact = None if difference is None else max(difference, ZERO)
    line = equation(Message("max(0, {gets} − {gives})", gets=gets, gives=gives), exact, whole_dollars(exact))
    lines.append(Message("call payoff: {sum}" if right == "call" else "put payoff: {sum}", sum=line))
    return whole_dollars(exact)

"""The final price and value of the contracts that end on one day, from TAIFEX's tables or from prices given by hand."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache, partial
from typing import NamedTuple

from contract_lifecycle.books.carrying import Carried
from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.model.statuses import Basis
from contract_lifecycle.domain.outcome.family_outcome import FinalTerms
from contract_lifecycle.domain.rules import settlement
from contract_lifecycle.language.messages import COMMA, SEMICOLON, Message, joined
from contract_lifecycle.language.short_lists import first_lines
from contract_lifecycle.output.cells import deliverable_in_words
from contract_lifecycle.projections.answers.contracts import Certainty
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.journal import final_prices
from contract_lifecycle.projections.series import follow
from contract_lifecycle.readers.users.book.rows import BookedContract


class ByHand(NamedTuple):
    """The figures that the user gave, by underlying. The key None stands for the only underlying that ends."""

    prices: Mapping[str | None, Decimal]
    closes: Mapping[str | None, Decimal]


@dataclass(frozen=True, slots=True, kw_only=True)
class FinalFigures(Certainty[Message]):
    """What one contract settles for. The fields are those of `SettledPosition`."""

    price: Decimal | None = None
    value: Decimal | None = None
    payoff: Decimal | None = None
    in_the_money: bool | None = None
    strike_misleads: bool | None = None
    basis: Basis = "derived"
    missing: tuple[Message, ...] = ()
    delivers: Message | None = None  # The deliverable in words.


class FinalValues:
    """A finder, for one query, of the final figures of the contracts that end on a day."""

    def __init__(
        self,
        t: Tables,
        on: date,
        final_terms: Callable[[str], FinalTerms],
        by_hand: ByHand,
        underlyings: Collection[str | None],
    ) -> None:
        self._on, self._underlyings = on, sorted(filter(None, underlyings))
        self._final_terms, self._doubts = cache(final_terms), cache(partial(follow.doubts_in_life, t))
        self._published = cache(lambda underlying: final_prices.on_day(t, underlying, on))
        self._prices, self._closes = self._by_code(by_hand.prices, "--price"), self._by_code(by_hand.closes, "--close")
        self._unknown: dict[Message, None] = {}

    def _by_code(self, given: Mapping[str | None, Decimal], flag: str) -> dict[str, Decimal]:
        by_code = {code: figure for code, figure in given.items() if code}
        if None not in given:
            return by_code
        if len(self._underlyings) > 1 or by_code:
            raise InputError(
                Message(
                    "say which underlying {flag} is for, as in {flag} {code}={figure}",
                    flag=flag,
                    code=next(iter(self._underlyings), "2330"),
                    figure=str(given[None]),
                )
            )
        return dict.fromkeys(self._underlyings, given[None])

    def of(self, now: Carried, held: BookedContract, why_no_value: Message | None) -> FinalFigures:
        if why_no_value or not (now.series_id and now.underlying):
            return FinalFigures(gap=why_no_value, missing=tuple(filter(None, [why_no_value])), disputed=now.disputed)
        terms, (gap, disputed) = self._final_terms(now.series_id), self._doubts(now.series_id)
        gap, disputed = gap or now.gap, disputed or now.disputed
        price = self._prices.get(now.underlying) or settlement.final_price(terms, self._published(now.underlying))
        if isinstance(price, Message):
            why = price if self._published(now.underlying) else self._no_price(now.underlying)
            return FinalFigures(gap=why, missing=(why,), disputed=disputed)
        option = (held.strike, held.right) if held.strike and held.right else None
        close = self._closes.get(now.underlying) if terms.deliverable.rights else None
        final = settlement.settle(terms, price, close, option)
        is_unknown = final.value is None or (option is not None and final.payoff is None)
        if is_unknown:
            why = Message(
                "the value of {symbol} {month} is unknown without {missing}",
                symbol=terms.symbol,
                month=terms.month,
                missing=joined(SEMICOLON, final.missing),
            )
            self._unknown[why] = None
        in_the_money = None if final.payoff is None else final.payoff > 0
        return FinalFigures(
            price=price,
            value=final.value,
            payoff=final.payoff,
            in_the_money=in_the_money,
            strike_misleads=None if not option or in_the_money is None else in_the_money != _seems_in(price, *option),
            basis=final.basis,
            missing=final.missing if is_unknown else (),
            delivers=_in_words(now, terms),
            complete=not gap,
            gap=gap,
            disputed=disputed,
        )

    def _no_price(self, underlying: str) -> Message:
        return Message(
            "the final settlement price of {code} on {day} is not loaded; run `sync`, or give --price {code}=PRICE",
            code=underlying,
            day=self._on,
        )

    def unknown_values(self) -> list[Message]:
        """Return a line for each value that was asked for, and could not be worked out from its price."""
        return first_lines(self._unknown, len(self._unknown))

    def warnings_of_prices(self) -> Iterator[Message]:
        """Yield a warning of each figure given by hand that is not used, or is not TAIFEX's."""
        if unused := sorted({*self._prices, *self._closes}.difference(self._underlyings)):
            yield Message(
                "no position on {codes} ends on {day}, so what was given for it is not used",
                codes=joined(COMMA, unused),
                day=self._on,
            )
        for code in self._underlyings:
            if code in self._prices and (theirs := self._published(code)) and self._prices[code] not in theirs:
                yield Message(
                    "the price given for {code} is used, though TAIFEX's is {price}",
                    code=code,
                    price=joined(COMMA, sorted(theirs)),
                )


def _seems_in(price: Decimal, strike: Decimal, right: str) -> bool:
    """Return whether an option looks in the money to someone who only compares the final price with its strike."""
    return price > strike if right == "call" else price < strike


def _in_words(now: Carried, terms: FinalTerms) -> Message:
    held = deliverable_in_words(now)
    return Message("{held} + rights", held=held) if terms.deliverable.rights else held

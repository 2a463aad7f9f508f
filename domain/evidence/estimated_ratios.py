"""Ratios that no source states in full, worked out from the stock exchanges' reference prices."""

from collections.abc import Iterator
from decimal import Decimal, localcontext
from typing import NamedTuple

from contract_lifecycle.domain.model.amounts import EXACT, ONE, ZERO, rounded
from contract_lifecycle.domain.model.rule_citations import assumed
from contract_lifecycle.language.messages import Message

_CENT = Decimal("0.01")
DETAIL_PLACES = 4  # a detail page gives one decimal per 1,000 shares
_DETAIL_STEP = ONE.scaleb(-DETAIL_PLACES, EXACT)
_LAST_DIGITS = Decimal("0.000002")  # of 權值+息值, which has six decimals
_LARGEST_TERM = 10
RATIO_PLACES = 12  # for one that has no end, such as a seventh

STOCK_FROM_PRICES = assumed(
    None,
    Message(
        "a detail page's bonus shares are exact if they give TWSE's 權值+息值 to 0.000002. Otherwise the ratio "
        "that does give it is used, as an estimate."
    ),
)


class Solved(NamedTuple):
    ratio: Decimal | None
    is_estimate: bool = False


class ExRights(NamedTuple):
    """What is known of one ex-rights day, per old share."""

    close: Decimal | None
    price_drop: Decimal | None
    reference_price: Decimal | None  # before any rights issue, to the cent
    cash: Decimal | None
    rounded_stock: Decimal | None
    issued: Decimal | None = ZERO  # new shares for sale, to the holders and to others
    subscription_price: Decimal | None = ZERO


def stock_dividend(day: ExRights) -> Solved:
    """From reference price = (close − cash + subscription price × issued) ÷ (1 + stock + issued)."""
    close, drop, reference, cash, stated, issued, price = day
    with localcontext(EXACT):
        if close is None or drop is None or cash is None or drop >= close:
            return Solved(stated, stated is not None)
        if issued != 0 and stated is None and reference is not None and abs(close - cash - reference) < _CENT:
            return Solved(ZERO)  # 權 stood for the rights issue alone
        if issued is None or price is None:
            return Solved(stated, stated is not None)
        worth = close - cash + price * issued

        def fits(stock: Decimal) -> bool:
            return stock > 0 and abs(close - worth / (ONE + stock + issued) - drop) <= _LAST_DIGITS

        if stated is not None and fits(stated):
            return Solved(stated)
        exact = worth / (close - drop) - ONE - issued
        coarse = rounded(exact, DETAIL_PLACES)
        stock = coarse if fits(coarse) else rounded(exact, 8)
        # Further off than its rounding allows, the page and the prices tell of different actions.
        agrees = stated is None or abs(stock - stated) <= _DETAIL_STEP + _LAST_DIGITS
        return Solved(stock, True) if stock > 0 and agrees else Solved(None)


SPLIT_FROM_PRICES = assumed(
    None,
    Message(
        "where a table of splits or par value changes has only prices, the ratio is the simplest fraction "
        "that gives its reference price to the cent. One of the fraction's terms is at most {largest_term}.",
        largest_term=_LARGEST_TERM,
    ),
)


def split_ratio(close: Decimal | None, reference: Decimal | None) -> Decimal | None:
    if not close or not reference:
        return None
    with localcontext(EXACT):
        fitting = (
            new / old for new, old in _fractions(close / reference) if abs(close * old / new - reference) <= _CENT
        )
        ratio = next(fitting, ONE)
        return None if ratio == 1 else rounded(ratio, RATIO_PLACES)


def _fractions(near: Decimal) -> Iterator[tuple[Decimal, Decimal]]:
    """New shares for old ones, the simplest first."""
    for term in map(Decimal, range(1, _LARGEST_TERM + 1)):
        yield (rounded(near * term, 0), term) if near >= 1 else (term, rounded(term / near, 0))

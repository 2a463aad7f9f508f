"""Share ratios that no source states in full, worked out from the stock exchanges' reference prices.

A reference price is the price at which a stock is expected to open after an action. The price drop (權值+息值) is the
amount by which an ex-date lowers the last close. A detail page is TWSE's page on one company's action.
"""

from collections.abc import Iterator
from decimal import Decimal, localcontext
from typing import NamedTuple

from contract_lifecycle.domain.model.amounts import EXACT, ONE, ZERO, rounded
from contract_lifecycle.domain.model.rule_citations import assumed
from contract_lifecycle.language.messages import Message

_CENT = Decimal("0.01")
# The decimals of a stock dividend per share on TWSE's detail page, which gives one decimal per 1,000 shares.
DETAIL_PLACES = 4
_DETAIL_STEP = ONE.scaleb(-DETAIL_PLACES, EXACT)
_PRICE_DROP_TOLERANCE = Decimal("0.000002")  # TWSE gives the price drop (權值+息值) to six decimals.
_LARGEST_TERM = 10  # A split is taken to be a fraction whose numerator or denominator is at most this number.
RATIO_PLACES = 12  # The decimals kept of a ratio that does not terminate, such as a seventh.

STOCK_FROM_PRICES = assumed(
    None,
    Message(
        "TWSE's detail page rounds a stock dividend. The rounded ratio is taken as exact if it reproduces the fall in "
        "price in TWSE's table to within 0.000002. Otherwise the ratio that does reproduce that fall is used, and is "
        "marked as an estimate."
    ),
)


class Solved(NamedTuple):
    """A stock dividend per share as worked out from prices, or None if unknown, and whether it is only an estimate."""

    ratio: Decimal | None
    is_estimate: bool = False


class ExRights(NamedTuple):
    """The known figures of a stock's ex-rights day, per old share."""

    close: Decimal | None
    price_drop: Decimal | None
    reference_price: Decimal | None  # The price after the dividends, to the cent, leaving out any rights issue.
    cash: Decimal | None
    rounded_stock: Decimal | None  # The stock dividend as TWSE's detail page rounds it.
    issued: Decimal | None = ZERO  # The new shares that a rights issue offers, to holders and to others.
    subscription_price: Decimal | None = ZERO


def stock_dividend(figures: ExRights) -> Solved:
    """Return the stock dividend per share that fits the day's prices.

    The equation is: reference price = (close − cash + subscription price × issued) ÷ (1 + stock + issued).
    """
    close, drop, reference, cash, stated, issued, price = figures
    with localcontext(EXACT):
        if close is None or drop is None or cash is None or drop >= close:
            return Solved(stated, stated is not None)
        if issued != 0 and stated is None and reference is not None and abs(close - cash - reference) < _CENT:
            # The table's ex-rights mark (權) meant only the rights issue: there is no stock dividend.
            return Solved(ZERO)
        if issued is None or price is None:
            return Solved(stated, stated is not None)
        worth = close - cash + price * issued

        def fits(stock: Decimal) -> bool:
            return stock > 0 and abs(close - worth / (ONE + stock + issued) - drop) <= _PRICE_DROP_TOLERANCE

        if stated is not None and fits(stated):
            return Solved(stated)
        exact = worth / (close - drop) - ONE - issued
        coarse = rounded(exact, DETAIL_PLACES)
        stock = coarse if fits(coarse) else rounded(exact, 8)
        # If the detail page and the prices differ by more than the page's rounding, they describe different actions.
        agrees = stated is None or abs(stock - stated) <= _DETAIL_STEP + _PRICE_DROP_TOLERANCE
        return Solved(stock, True) if stock > 0 and agrees else Solved(None)


SPLIT_FROM_PRICES = assumed(
    None,
    Message(
        "if a table of splits or par value changes gives only prices, the ratio is taken to be the simplest fraction "
        "that reproduces the reference price to the cent. The fraction's numerator or its denominator must be at most "
        "{largest_term}.",
        largest_term=_LARGEST_TERM,
    ),
)


def split_ratio(close: Decimal | None, reference: Decimal | None) -> Decimal | None:
    """Return a split's new shares per old share: the simplest fraction that fits the prices, or None if none does."""
    if not close or not reference:
        return None
    with localcontext(EXACT):
        fitting = (
            new / old for new, old in _fractions(close / reference) if abs(close * old / new - reference) <= _CENT
        )
        ratio = next(fitting, ONE)
        return None if ratio == 1 else rounded(ratio, RATIO_PLACES)


def _fractions(near: Decimal) -> Iterator[tuple[Decimal, Decimal]]:
    """Yield pairs of new shares and old shares whose ratio is close to `near`, the simplest first."""
    for term in map(Decimal, range(1, _LARGEST_TERM + 1)):
        yield (rounded(near * term, 0), term) if near >= 1 else (term, rounded(term / near, 0))

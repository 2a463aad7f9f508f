"""The pydantic types of facts' fields, such as days, amounts and symbols.

The types are strict. Loose spellings are accepted by the readers, which normalise a value before it gets here.
"""

import datetime as dt
import unicodedata
from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from functools import lru_cache, partial
from re import Pattern
from typing import Annotated

from pydantic import AfterValidator, Field, GetPydanticSchema, PlainSerializer, PlainValidator

from contract_lifecycle.domain.model.amounts import places
from contract_lifecycle.domain.model.calendar import EARLIEST_DAY, FIRST_DAY, in_range
from contract_lifecycle.domain.model.identifiers import symbols
from contract_lifecycle.domain.model.identifiers.contract_months import MONTH, ContractMonth
from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.language.numerals import grouped, plain

MAX_TEXT = 2000
MAX_PLACES = 20
MAX_PRICE = 10**6


def _day_validator(earliest: dt.date) -> Callable[[object], dt.date]:
    def check(value: object) -> dt.date:
        day = dt.date.fromisoformat(value) if isinstance(value, str) else value
        if type(day) is not dt.date:
            raise InvalidValueError(Message("is not a date; write it as 2015-06-02"))
        return in_range(day, earliest)

    return check


def check_amount(value: object, limit: int, *, zero: bool) -> Decimal:
    """Return the value as an exact Decimal from 0 to `limit`, or raise. Zero is allowed only if `zero` is true."""
    if isinstance(value, bool) or not isinstance(value, str | int | Decimal):
        raise InvalidValueError(Message("is not exact; give a Decimal or its text"))
    try:
        amount = Decimal(value)
    except InvalidOperation:
        raise InvalidValueError(Message("is not a number; write it as 1.25")) from None
    if not amount.is_finite():
        raise InvalidValueError(Message("is not a finite number; write it as 1.25"))
    if amount < 0 or (amount == 0 and not zero):
        raise InvalidValueError(Message("cannot be negative") if zero else Message("must be above zero"))
    if amount > limit:
        raise InvalidValueError(Message("is too large; the limit is {limit}", limit=grouped(Decimal(limit))))
    if amount and (amount.adjusted() < -MAX_PLACES or places(amount) > MAX_PLACES):
        raise InvalidValueError(Message("has more than {max_places} decimals; round it", max_places=MAX_PLACES))
    return Decimal(plain(amount))


def _amount_validator(limit: int, *, zero: bool = False) -> PlainValidator:
    check = partial(check_amount, limit=limit, zero=zero)
    # Validated amounts are cached, because the log is read many times and the same amounts recur in it.
    cached_check = lru_cache(maxsize=1024)(check)
    return PlainValidator(lambda value: cached_check(value) if type(value) is str else check(value))


def _check_signed_amount(value: object) -> Decimal:
    is_negative = isinstance(value, str | Decimal) and str(value).startswith("-")
    amount = check_amount(str(value)[1:] if is_negative else value, MAX_PRICE, zero=True)
    return amount.copy_negate() if is_negative and amount else amount


def _check_whole(amount: Decimal) -> Decimal:
    if places(amount):
        raise InvalidValueError(Message("is not a whole number of contracts"))
    return amount


def _matching(pattern: Pattern[str], wanted: Message) -> AfterValidator:
    def check(value: str) -> str:
        if not pattern.fullmatch(value):
            raise InvalidValueError(Message("is not {wanted}", wanted=wanted))
        return value

    return AfterValidator(check)


def _check_standard(symbol: symbols.Symbol) -> symbols.Symbol:
    if symbol.is_adjusted:
        raise InvalidValueError(
            Message("is an adjusted symbol; give the standard one, {symbol}", symbol=symbol.product)
        )
    return symbol


def _check_adjusted(symbol: symbols.Symbol) -> symbols.Symbol:
    if not symbol.is_adjusted:
        raise InvalidValueError(Message("is a standard symbol; give an adjusted one such as CD1, or use a `list` row"))
    return symbol


def check_period(start: dt.date, until: dt.date) -> None:
    if until < start:
        raise InvalidValueError(Message("`until` {until} is before `date` {date}; swap them", until=until, date=start))


def check_text(text: str) -> str:
    if len(text) > MAX_TEXT:
        raise InvalidValueError(Message("is longer than {max_text:,} characters; shorten it", max_text=MAX_TEXT))
    if not text.isprintable() and any(unicodedata.category(c) in ("Cc", "Cs") and c not in "\t\r\n" for c in text):
        raise InvalidValueError(Message("holds a control character; remove it"))
    return text


_ISO = PlainSerializer(dt.date.isoformat, when_used="json")
_PLAIN = PlainSerializer(lambda amount: plain(amount), when_used="json")

Day = Annotated[dt.date, PlainValidator(_day_validator(FIRST_DAY)), _ISO]
# An `EarlyDay` may be before the first contract was listed, as an announcement or a market closure can be.
EarlyDay = Annotated[dt.date, PlainValidator(_day_validator(dt.date(2009, 1, 1))), _ISO]
AnyDay = Annotated[dt.date, PlainValidator(_day_validator(EARLIEST_DAY)), _ISO]
Shares = Annotated[Decimal, _amount_validator(10**8), _PLAIN]
Contracts = Annotated[Decimal, _amount_validator(10**9), AfterValidator(_check_whole), _PLAIN]
Money = Annotated[Decimal, _amount_validator(10**9, zero=True), _PLAIN]
CashPerShare = Annotated[Decimal, _amount_validator(10**5, zero=True), _PLAIN]
Price = Annotated[Decimal, _amount_validator(MAX_PRICE), _PLAIN]
PriceChange = Annotated[Decimal, PlainValidator(_check_signed_amount), _PLAIN]
Ratio = Annotated[Decimal, _amount_validator(1000), _PLAIN]
StockPerShare = Annotated[Decimal, _amount_validator(1000, zero=True), _PLAIN]
Code = Annotated[str, _matching(symbols.CODE, Message("a stock or ETF code such as 2330, 0050 or 00679B"))]
Prefix = Annotated[str, _matching(symbols.PREFIX, Message("a two-letter prefix such as CD"))]
# Makes pydantic read and store a `Symbol` or a `ContractMonth` as a plain string.
_AS_A_STRING = GetPydanticSchema(lambda _, handler: handler(str))
Symbol = Annotated[
    symbols.Symbol,
    _AS_A_STRING,
    _matching(symbols.SYMBOL, Message("a symbol such as CDF, CDO, CD1 or CDA")),
    AfterValidator(symbols.Symbol),
]
StandardSymbol = Annotated[Symbol, AfterValidator(_check_standard)]
AdjustedSymbol = Annotated[Symbol, AfterValidator(_check_adjusted)]
Month = Annotated[
    ContractMonth,
    _AS_A_STRING,
    _matching(MONTH, Message("a month such as 202312 or 202609W4")),
    AfterValidator(ContractMonth),
]
Months = Annotated[
    tuple[Month, ...], Field(min_length=1, max_length=60), AfterValidator(lambda months: tuple(sorted(set(months))))
]
Text = Annotated[str, AfterValidator(check_text)]

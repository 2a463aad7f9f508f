"""The kinds of trader for which TAIFEX sets position limits, and how people write them."""

from typing import Literal

from contract_lifecycle.readers.formats.cells import key

Trader = Literal["individual", "institution", "market_maker"]

# TAIFEX's table has one limit for institutions and for futures firms that trade on their own account.
_SPELLINGS: dict[Trader, tuple[str, ...]] = {
    "individual": ("individual", "natural person", "自然人", "個人"),
    "institution": (
        *("institution", "institutional", "proprietary", "institution/proprietary"),
        *("法人", "法人機構", "一般法人", "自營商", "期貨自營商", "法人/期貨自營商"),
    ),
    "market_maker": ("market_maker", "造市者", "造市商"),
}
_BY_SPELLING = {key(spelling): trader for trader, spellings in _SPELLINGS.items() for spelling in spellings}


def trader_named(text: str) -> Trader | None:
    return _BY_SPELLING.get(key(text))

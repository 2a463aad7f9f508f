"""Reads the products that a title names, such as 台積電期貨及小型台積電期貨(契約代號:CD、QF).

A *code* is what a bracket gives for a product: a prefix such as CD, or a symbol such as CDF.
"""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from contract_lifecycle.domain.model.identifiers.company_names import plain_name
from contract_lifecycle.domain.model.identifiers.other_products import OTHER_PRODUCT
from contract_lifecycle.domain.model.identifiers.symbols import PREFIX, SYMBOL, Kind, Symbol
from contract_lifecycle.readers.taifex.announcements.days import NotReadError

# The names of the products on indices, currencies, commodities and rates, without 期貨 or 選擇權. Only a whole name
# counts, since 京元電子 is a company and 元大台灣50ETF is a fund.
OTHER_NAME = (
    "(?:客製化)?(?:小型|微型)?(?:[臺台]股|[臺台]指|摩[臺台]指?|電子|金融|非金電|櫃買|富櫃200|半導體30|航運|東證|印度50"
    "|[臺台]灣(?:50|永續|生技|中型100)|(?:美國)?(?:道瓊|標普500|S&P500|那斯達克100|費城半導體)|(?:英國)?富時100"
    "|(?:[臺台]幣|美元)?黃金|(?:布蘭特)?原油|(?:美元|歐元|英鎊|澳幣)兌(?:人民幣|美元|日圓)|人民幣|(?:十年期)?公債)"
)
OTHER_CLASS = "指數類?|匯率類?|利率類?|債券|商品類"  # how the name of any such product, or of a class of them, may end
_OTHER = re.compile(f"{OTHER_NAME}|.*(?:{OTHER_CLASS})")
_BROKERS_SPELLINGS = ("EXF", "FXF")  # TAIFEX writes these two as TE and TF, so in a title they are a stock's.

_CODE = "[A-Z][A-Z0-9]{1,5}"
_PRODUCT = re.compile(
    r"(?P<mini>小型)?(?P<name>(?:(?!期貨|選擇權)[\w&*+-]){0,24})(?P<kind>期貨|選擇權)(?:契約)?"
    rf"(?:\((?:(?:契約|商品|英文)?代[號碼]:?)?(?P<codes>{_CODE}(?:[、,/及與]{_CODE}){{0,40}})\)(?:契約)?)?"
)
_AND = re.compile("[、及與暨]|以及")
# Chinese has no spaces, so a word before a name would pass for a part of it, as in 取消榮成期貨. A company's short name
# is short, and has none of the words that amend, qualify or generalise a statement.
_LONGEST_NAME, _LONGEST_FUND_NAME = 6, 16  # in Chinese characters
_NOT_IN_A_NAME = re.compile(
    "更正|更新|更改|訂正|勘誤|修正|修訂|修改|變更|調整|補充|重申|取消|撤銷|撤回|廢止|作廢|註銷|解除|免除|收回"
    "|延後|延期|延長|延緩|展延|順延|暫緩|提前|提早|改為|改期|停止|暫停|恢復|終止|中止|新增|加掛|公告|本公司|有關|關於"
    "|預計|預定|預告|可能|是否|假設|模擬|演練|澄清|網傳|部分|所有|全部|全體|其他|其餘|股票|個股|標的|契約|月份|到期|近月|遠月"
    "|盤後|夜盤|時段|微型|小型|[之的及與暨或不未擬除倘若勿各其該週_]|[0-9][月日]|^[因如自於將已再另並就]"
    "|^原(?!相)|非(?!投)|(?<!投)等"  # 原相 is a company, and a bond fund may be of 投等債 or 非投等債.
)


class Product(NamedTuple):
    company: str  # the name as the title has it, without 小型
    kind: Kind
    mini: bool
    symbol: Symbol | None = None

    def terms(self) -> dict[str, Any]:
        """Return the terms by which an `announcement` names this product."""
        if self.symbol:
            return {"symbol": self.symbol}
        return {"company": plain_name(self.company), "kind": self.kind, "mini": self.mini}


def is_other_code(code: str) -> bool:
    return bool(OTHER_PRODUCT.fullmatch(code)) and code not in _BROKERS_SPELLINGS


def read(title: str, at: int) -> tuple[list[Product], int]:
    """Return the stock products in the list that begins at `at`, and where the list ends. Others are left out."""
    named: list[Product] = []
    coded: list[tuple[Product, str]] = []
    while True:
        if not (found := _PRODUCT.match(title, at)):
            raise NotReadError
        named.append(_product(found, named))
        if found["codes"]:
            coded += _with_codes(named[len(coded) :], re.findall(_CODE, found["codes"]))
        at = found.end()
        if not (joint := _AND.match(title, at)) or not _PRODUCT.match(title, joint.end()):
            break
        at = joint.end()
    return list(dict.fromkeys(_stock_products(coded, named[len(coded) :]))), at


def _product(found: re.Match[str], before: list[Product]) -> Product:
    kind: Kind = "future" if found["kind"] == "期貨" else "option"
    name, mini = found["name"], bool(found["mini"])
    if name:
        longest = _LONGEST_FUND_NAME if name.endswith("ETF") else _LONGEST_NAME
        is_short = sum(not character.isascii() for character in name) <= longest
        if not (_OTHER.fullmatch(name) or (is_short and plain_name(name) and not _NOT_IN_A_NAME.search(name))):
            raise NotReadError
        return Product(name, kind, mini)
    # 期貨及選擇權 names its company once. After only a mini future, it is unclear whether the option is a mini too.
    if not before or not (mini or any(p.company == before[-1].company and not p.mini for p in before)):
        raise NotReadError
    return Product(before[-1].company, kind, mini)


def _with_codes(products: list[Product], codes: list[str]) -> list[tuple[Product, str]]:
    """Pair the products before a bracket with its codes, in order. A future and its option may share a prefix."""
    # An adjusted symbol beside its standard one adds nothing, since a change applies to the whole product.
    codes = [c for c in codes if not (SYMBOL.fullmatch(c) and Symbol(c).is_adjusted and Symbol(c).product in codes)]
    if len(codes) == len(products):
        return list(zip(products, codes, strict=True))
    owners = list(dict.fromkeys(map(_owner, products)))
    if len(codes) != len(owners):
        raise NotReadError
    return [(product, codes[owners.index(_owner(product))]) for product in products]


def _owner(product: Product) -> tuple[str, bool]:
    """Return what the products of one prefix have in common."""
    return plain_name(product.company), product.mini


def _stock_products(coded: list[tuple[Product, str]], uncoded: list[Product]) -> Iterator[Product]:
    prefixes: dict[tuple[str, bool], str] = {}
    for product, code in coded:
        if _OTHER.fullmatch(product.company) or is_other_code(code):
            continue
        symbol = Symbol.standard(code[:2], product.kind)
        if not PREFIX.fullmatch(code[:2]) or code not in (symbol, symbol.prefix) or is_other_code(symbol):
            raise NotReadError
        if prefixes.setdefault(_owner(product), symbol.prefix) != symbol.prefix:
            raise NotReadError
        yield product._replace(symbol=symbol)
    if len(set(prefixes.values())) < len(prefixes):
        raise NotReadError
    for product in uncoded:
        if prefix := prefixes.get(_owner(product)):
            yield product._replace(symbol=Symbol.standard(prefix, product.kind))
        elif not _OTHER.fullmatch(product.company):
            yield product

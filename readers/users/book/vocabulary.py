"""What the words of a book's headers, headings and cells say about sides and quantities.

Firms join the same few words in many ways, such as 買進未平倉, Long Qty and 賣出(S). So a text is split into words, and
is judged by the kinds of word in it. A *side* is 1 for long and -1 for short.
"""

import re
from enum import Enum, auto
from functools import lru_cache

from contract_lifecycle.readers.formats import cells


class Word(Enum):
    LONG = auto()
    SHORT = auto()
    BUY = auto()  # Unlike LONG and SHORT, these two may speak of the day's trades.
    SELL = auto()
    LONG_LETTER = auto()
    SHORT_LETTER = auto()
    SIDE = auto()
    SIGN = auto()
    COUNT = auto()
    HELD = auto()
    OPEN = auto()  # This is a word for a position beside another, as in Open Qty, but alone it is a price.
    NET = auto()
    TOTAL = auto()
    TODAY = auto()
    EARLIER = auto()
    TRADED = auto()
    CLOSED = auto()
    RIGHT = auto()
    FLAG = auto()
    NAME = auto()
    MEASURE = auto()  # Something other than a number of contracts, such as a price or a date.
    FILLER = auto()
    UNKNOWN = auto()


_SPELLINGS = {
    Word.LONG: "long longs lng 買方 多方 多單 多頭 多倉 做多 作多 多",
    Word.SHORT: "short shorts sht shrt 賣方 空方 空單 空頭 空倉 做空 作空 放空 賣空 沽 空",
    Word.BUY: "buy buys buyer bought bot purchase purchased 買進 買入 買單 買",
    Word.SELL: "sell sells seller sold sld sale written 賣出 賣單 沽出 賣",
    Word.LONG_LETTER: "b l",
    Word.SHORT_LETTER: "s",
    Word.SIDE: "side direction dir bs ls drcr 方向 借貸",
    Word.SIGN: "sign 正負號 正負 符號",
    Word.COUNT: "quantity quantities qty qnty lots contracts 口數 數量 契約數 合約數 張數 口 量 數",
    Word.HELD: "position positions pos posn holding holdings held oi 未平倉 未沖銷 未平 留倉 庫存 持倉 持有 在倉 部位",
    Word.OPEN: "open",
    Word.NET: "net signed 淨額 淨",
    Word.TOTAL: "total gross 合計 總計 小計 總",
    Word.TODAY: "today current closing ending end eod 今日 本日 當日 目前 期末 今",
    Word.EARLIER: "yesterday previous prev prior opening beginning start sod 昨日 前一日 前日 上日 期初 昨",
    Word.TRADED: "trade trades traded fill filled order ordered new available "
    "成交 交易 委託 新倉 當沖 可平倉 可平 原始",
    Word.CLOSED: "close closed offset liquidated 已平倉 已沖銷 平倉 沖銷 了結",
    Word.RIGHT: "call calls put puts 買賣權 買權 賣權",
    Word.FLAG: "flag indicator ind type code 註記 旗標 類別 代碼 別 碼",
    Word.NAME: "name client customer 名稱 姓名 戶名 簡稱 客戶",
    Word.MEASURE: "price px avg average cost value mv amount amt margin pnl pl profit loss fee fees commission tax "
    "premium delta gamma vega theta notional exposure limit ratio rate pct percent weight change date time id ref "
    "no num number days shares description desc 天數 股數 筆數 "
    "價 金 值 損益 成本 費 稅 限 率 比 增減 日期 時間 序號 編號 單號 %",
    Word.FILLER: "of the is to interest balance bal size list report detail details futures options "
    "明細 報表 清單 一覽 餘額 期貨 選擇權 表 之",
}
_KINDS = {spelling: kind for kind, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_LONGEST_FIRST = sorted(_KINDS, key=len, reverse=True)
_WORD = re.compile("|".join([*(word for word in _LONGEST_FIRST if not word.isascii()), r"[a-z]+|\d+|%|[^\W_]"]))
# English words that are run together, as in LONGQTY, are split only into words too long to be found there by chance.
_RUN_TOGETHER = re.compile("|".join(word for word in _LONGEST_FIRST if word.isascii() and len(word) > 2))
_TO_TRADITIONAL = str.maketrans("买卖头单仓数权进净计总", "買賣頭單倉數權進淨計總")
_PLURAL = re.compile(r"(?:(?<=[Ll]ot)|(?<=ontract)|(?<=osition))\(s\)")
# Chinese may be spaced out to fill a cell, "today's" must not leave the letter S behind, and P&L is one word.
_NO_WORD = re.compile(r"(?<=[^\x00-\x7f])\s+(?=[^\x00-\x7f])|['’]s\b|&|\b(no|num|number)\W+(of|(?=lots|contracts))")
# "Short" before any other word may be part of a name, as in Short Term Fund. So may a lone 空, as in 長榮航空.
_OF_SHORTS = re.compile(
    r"賣[方出單]|空[方單頭倉]|[放做作賣]空|[(\[][賣空][)\]]"
    r"|(?<![a-z])(shorts?|sells?|sold)(?![a-z]| +"
    r"(?!pos|book|side|hold|fut|opt|contr|open|stock|total|sub|as |at |on |for )[a-z])"
)
_LONGEST_TEXT = 200

LONGS = frozenset({Word.LONG, Word.BUY, Word.LONG_LETTER})
SHORTS = frozenset({Word.SHORT, Word.SELL, Word.SHORT_LETTER})
LETTERS = frozenset({Word.LONG_LETTER, Word.SHORT_LETTER})
SIDES = LONGS | SHORTS
# The words that may stand beside a side without changing what it says, as in 賣方未平倉部位明細.
PLAIN = frozenset({Word.COUNT, Word.HELD, Word.OPEN, Word.TODAY, Word.FILLER})
# The marks that stand for a side only in a column that is known to hold sides.
MARKS = {"+": 1, "+1": 1, "1": 1, "-": -1, "-1": -1}


@lru_cache(maxsize=4096)
def _kinds_in_order(text: str) -> tuple[Word, ...]:
    """Return the kind of each word in a text."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _PLURAL.sub("s", cells.clean(text[:_LONGEST_TEXT])))
    text = _NO_WORD.sub("", text.lower().translate(_TO_TRADITIONAL))
    found: list[Word] = []
    for word in _WORD.findall(text):
        parts = [word] if word in _KINDS else _RUN_TOGETHER.findall(word)
        found += [_KINDS[part] for part in parts] if "".join(parts) == word else [Word.UNKNOWN]
    return tuple(found)


def kinds(text: str) -> frozenset[Word]:
    return frozenset(_kinds_in_order(text))


def one_side(words: frozenset[Word]) -> int | None:
    """Return the side that the words name, or None if they name neither or both."""
    return bool(words & LONGS) - bool(words & SHORTS) or None


def side_of(text: str, beside: frozenset[Word] = PLAIN) -> int | None:
    """Return the side that a text names, such as 賣出(S), or None if it has a word not allowed `beside` it."""
    words = kinds(text)
    return one_side(words) if words <= SIDES | beside else None


def side_of_heading(text: str) -> int | None:
    """Return the side that a heading or a worksheet's name gives to all the rows under it, as 二、賣方部位 does."""
    text = re.sub(r"^\W*(\d{1,2}|[一二三四五六七八九十])[.、)]|\(共? ?\d+ ?筆\)", "", cells.clean(text))
    return None if (kinds(text) & SIDES) <= LETTERS else side_of(text)


def speaks_of_shorts(title: str) -> bool:
    """Return whether a title may mean that the positions under it are short, as "Short positions at 06/10" does."""
    words = _kinds_in_order(title)
    if words == (Word.SHORT_LETTER,):
        return True
    return one_side(frozenset(words) - LETTERS) == -1 and bool(_OF_SHORTS.search(cells.clean(title).lower()))

"""The labels and headings of a Chinese notice, in our standard spelling, and the other ways in which each is spelt."""

from itertools import product

ISSUED, EFFECTIVE, HALT, RESUMED, LISTED = "發文日期", "調整生效日", "停止交易期間", "恢復交易日", "上市日"
MONTHS, SYMBOLS, DELIVERABLE, MULTIPLIER = "調整契約月份", "契約代號", "約定標的物", "契約乘數"
BUYER, SELLER, RIGHTS = "買方權益數加項", "賣方權益數減項", "優先參與現金增資相當價值計算方式"
HELD, SHARES_EACH, NOTE = "持有部位", "每口折算股數", "註"
LISTED_MONTHS = "月份"  # This label counts only in the section on contracts that are listed again.
SUBJECT = "主旨"
SECTIONS = ADJUSTMENT, RELISTING, LIMITS = "契約調整", "加掛標準契約", "部位限制"
# The labels whose words may occur again inside their own values.
REPEATED_IN_VALUE = (DELIVERABLE, MULTIPLIER, BUYER, SELLER)


def _spellings(*pieces: str) -> tuple[str, ...]:
    """Return every spelling that takes one of each piece's alternatives, which `|` separates. The longest is first."""
    spelt = ("".join(chosen) for chosen in product(*(piece.split("|") for piece in pieces)))
    return tuple(sorted(spelt, key=len, reverse=True))


SPELLINGS = {
    ISSUED: (ISSUED,),
    EFFECTIVE: _spellings(EFFECTIVE, "|期", "|及恢復交易日"),
    HALT: (HALT,),
    RESUMED: (RESUMED,),
    LISTED: _spellings(LISTED, "|期"),
    MONTHS: _spellings("調整契約|契約調整|調整", "月份"),
    SYMBOLS: _spellings("|調整", "契約代", "號|碼"),
    DELIVERABLE: _spellings("|調整", DELIVERABLE),
    MULTIPLIER: _spellings("契約|履約價格", "乘數"),
    BUYER: (BUYER,),
    SELLER: (SELLER,),
    RIGHTS: _spellings("優先參與現金增資", "|之", "相當價值", "|之", "計算方式"),
    HELD: (HELD,),
    SHARES_EACH: (SHARES_EACH,),
    LISTED_MONTHS: _spellings("|上市|掛牌|加掛", "契約|到期|交割|上市|掛牌|加掛", "月份"),
}

NUMBERED = r"(?:[一二三四五六七八九壹貳參肆][、.]|\([一二三四五六七八九]\))"
# A heading may say which products it is about, as in 二、選擇權加掛標準契約.
_OF_PRODUCTS = r"(?:[\u3400-\u9fffA-Z0-9]{0,16}?(?:期貨|選擇權)(?:契約)??之?)?"
HEADINGS = {
    ADJUSTMENT: f"{NUMBERED}{_OF_PRODUCTS}(?:契約調整(?!生效|月份)|(?:契約)?調整內容)",
    RELISTING: f"{NUMBERED}{_OF_PRODUCTS}加掛(?:新|標準型?){{1,2}}(?:期貨|選擇權)?契約",
    LIMITS: f"{NUMBERED}{_OF_PRODUCTS}部位限制",
}

"""Whether a title that fits no grammar seems to matter, so that a person must look at it.

Words decide only that. They never give a halt or a closure.
"""

import re

from contract_lifecycle.readers.taifex.announcements.products import OTHER_CLASS, OTHER_NAME, is_other_code

_CHANGE = (
    "(?:暫停|停止|恢復|終止|中止)(?:一般|盤後)?(?:交易|買賣|加掛|掛牌|上市)|不再?加掛|重新加掛|下市|下架|停牌|復牌"
    "|提前(?:到期|結算|終止)|終止契約"
    "|(?:上市|掛牌)(?!公司|櫃|\\(櫃|股票|普通股|證券|有價)"
)
_ANY_CHANGE = re.compile(f"{_CHANGE}|新增[^,。]{{0,200}}(?:期貨|選擇權)")
# The subjects whose titles may speak of a halt or a closure in passing.
_OTHER_SUBJECT = re.compile(
    "保證金|結算價|部位限制|漲跌幅|規則|辦法|要點|準則|措施|規範|規格|條文|程序|注意事項|手續費|經手費|費率|造市|獎勵|活動|宣導|說明會"
)
# Under such a subject a change still counts if it is stated: it has a day, or it stands right beside its product.
_STATED = re.compile(
    rf"(?:[0-9]日|[起)]|時段|期貨|選擇權|契約|[並及暨])將?(?:{_CHANGE})"
    "(?!期間|[之時者後前起日價]|[當首]日|(?:相關)?規|作業|處理|保證金|最後結算價)"
    r"|(?:停止|暫停|恢復)加掛[^,。]{0,60}新月份契約(?![之時者])"
)
_NAME_OF_A_RULE = re.compile("「[^「」]{0,80}(規則|辦法|要點|準則|措施|程序)」")
_PROVISO = re.compile("[如若倘]遇[^。0-9]*")  # what would happen on a closure, up to any day that is stated

_KIND = "(?:期貨|選擇權)"
_NOT_A_PRODUCT = re.compile("期貨(?:交易所|交易人|交易輔助|交易法|商|業|集中|市場|信託|顧問|經理|公會|局|結算)")
_BEFORE_A_NAME = (
    r"(?:^|(?<=[^\w&*+-]|[及與暨之日月起])"
    "|(?<=公告|公司|易所|交所|到期|新增|推出|上市|加掛|調整|暫停|停止|恢復|更正|取消))"
)
_OTHER_PRODUCTS = re.compile(
    rf"(?:{_BEFORE_A_NAME}{OTHER_NAME}|{OTHER_CLASS}){_KIND}(?:契約)?(?:[及與、]{_KIND})?(?:\([^()]{{0,60}}\))?"
)
_WITH_A_CODE = re.compile(rf"{_KIND}(?:契約)?\((?:\w{{0,2}}代[號碼]:?)?([A-Z0-9]{{2,6}})\)")
_STOCK_PRODUCT = re.compile(f"{_KIND}|股期|代[號碼]:?[A-Z]{{2}}")
_BARE_SYMBOL = re.compile("(?<![A-Z0-9])(?!ETF)[A-Z]{2}[FO](?![A-Z0-9])")

_DISASTER = re.compile("颱風|天然災害|天災|地震|豪雨")
_CLOSES = re.compile("休市|開市|(?:暫停|停止|不|恢復)交易|暫停營業|停止上班|停班|停市")
_STATED_CLOSURE = re.compile("(?:市場|時段|交易所|本公司)(?:全日)?休市(?![期之時處作])|休市[0-9乙一二兩三][日天]")


def seems_to_matter(title: str) -> bool:
    """Return whether a title seems to be of a typhoon closure, or of a stock product's listing, halt or delisting."""
    title = _PROVISO.sub("", _NAME_OF_A_RULE.sub(r"\1", title)).replace("「", "").replace("」", "")
    is_in_passing = bool(_OTHER_SUBJECT.search(title))
    if _DISASTER.search(title) and (_STATED_CLOSURE if is_in_passing else _CLOSES).search(title):
        return True
    return bool((_STATED if is_in_passing else _ANY_CHANGE).search(title)) and _names_a_stock_product(title)


def _names_a_stock_product(title: str) -> bool:
    title = _OTHER_PRODUCTS.sub(" ", _NOT_A_PRODUCT.sub(lambda found: found[0][2:], title))
    title = _WITH_A_CODE.sub(lambda found: " " if is_other_code(found[1]) else found[0], title)
    symbols = (symbol for symbol in _BARE_SYMBOL.findall(title) if not is_other_code(symbol))
    return bool(_STOCK_PRODUCT.search(title)) or any(symbols)

"""Reads an event file: a table in which users write facts themselves, one fact to a row."""

from collections.abc import Iterator

from contract_lifecycle.domain.facts.by_name import FACT_CLASSES
from contract_lifecycle.language.errors import InvalidValueError, message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.formats.cells import key
from contract_lifecycle.readers.formats.faults import quoted
from contract_lifecycle.readers.formats.layout import Layout, did_you_mean
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.spellings import ambiguous_numbers

LAYOUT = Layout(
    Message("an event file"),
    {
        "date": ("日期", "生效日", "生效日期"),
        "event": ("事件", "事件類型"),
        "underlying": ("標的", "標的代號", "標的證券", "標的證券代號", "證券代號", "股票代號"),
        "symbol": ("契約代號", "契約代碼", "商品代號", "商品代碼", "契約"),
        "months": ("月份", "到期月份"),
        "name": ("名稱", "簡稱", "證券名稱", "股票名稱"),
        "shares": ("股數", "約定標的物股數"),
        "cash": ("現金", "現金股利"),
        "stock": ("股票股利", "配股"),
        "ratio": ("比例", "比率", "換股比例", "換股比率"),
        "rights": ("認購比例", "認購比率", "可認購股數"),
        "subscription_price": ("認購價", "認購價格"),
        "payment_date": ("繳款日", "最後繳款日", "繳款截止日"),
        "into": ("存續公司", "存續公司代號"),
        "also": ("第二證券", "第二證券代號"),
        "also_ratio": ("第二證券比例", "第二證券比率"),
        "price": ("價格", "收盤價"),
        "until": ("截止日", "結束日期", "迄日"),
        "announced": ("公告日", "公告日期"),
        "note": ("備註", "說明"),
    },
    required=("date", "event"),
)
_ALLOWED_FACT_TYPES = [name for name, model in FACT_CLASSES.items() if model.allowed_in_event_file]
_FACT_TYPE_BY_SPELLING = {key(name): name for name in _ALLOWED_FACT_TYPES} | {
    chinese: name
    for name, spellings in {
        "list": "上市",
        "dividend": "除息 除權 除權息",
        "rights_issue": "現金增資 現增",
        "capital_reduction": "減資",
        "split": "分割 面額變更",
        "merger": "合併",
        "share_swap": "股份轉換",
        "halt": "停止交易",
        "news_halt": "暫停交易",
        "resume": "恢復交易",
        "suspend_listings": "停止加掛",
        "resume_listings": "恢復加掛",
        "delist": "下市",
        "closing_price": "收盤價",
        "market_closed": "休市",
        "market_open": "開市",
    }.items()
    for chinese in spellings.split()
}


def event_named(text: str) -> str:
    """Return the fact type that an `event` cell names, in English or Chinese. Raise ValueError if it is unknown."""
    if name := _FACT_TYPE_BY_SPELLING.get(key(text)):
        return name
    fix = did_you_mean(text, _FACT_TYPE_BY_SPELLING) or Message(
        "use one of {names}", names=", ".join(_ALLOWED_FACT_TYPES)
    )
    raise InvalidValueError(
        Message("unknown event {text}; {fix}", text=quoted(text), fix=fix)
        if text
        else Message("the row has no `event`; {fix}", fix=fix)
    )


def is_comment(table: Table, cells: list[str]) -> bool:
    """Return whether a row is a comment. If the first column is `note`, a row that starts with # is still a fact."""
    return cells[0].lstrip().startswith("#") and table.columns.get("note") != 0


def read(table: Table, reading: Reading) -> Iterator[Draft]:
    for header in table.header:
        if header.strip() and not LAYOUT.column(header):
            reading.faults.add(
                table.where(table.line),
                Message("unknown column {header}; {fix}", header=quoted(header), fix=LAYOUT.suggest(header)),
            )
    for line, cells in table.rows():
        where, terms = table.where(line), table.named(cells)
        if is_comment(table, cells):
            continue
        if stray := table.stray(cells):
            reading.faults.add(where, stray)
            continue
        for fault in ambiguous_numbers(table, terms):
            reading.faults.add(where, fault)
        try:
            yield Draft(where, event_named(terms.pop("event", "")), terms)
        except ValueError as error:
            reading.faults.add(where, message_of(error))

"""What TWSE's and TPEx's tables of the days on which trading resumes 恢復買賣 share."""

from decimal import Decimal
from typing import Any

from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.exchange_tables.amounts import Events, Named, figure
from contract_lifecycle.readers.formats import cells

REDUCTIONS, PAR_VALUES, ETF_SPLITS = (
    Message("a table of capital reductions"),
    Message("a table of par value changes"),
    Message("a table of ETF splits"),
)
COLUMNS = {
    "date": ("恢復買賣日期",),
    "underlying": ("股票代號", "證券代號"),
    "name": ("名稱", "證券名稱", "股票名稱"),
    "cause": ("減資原因",),
    "ex_rights_price": ("除權參考價",),
    "details": ("詳細資料",),
}
# A ratio that was solved from a dividend's or a reduction's prices would be a wrong one.
NOT_OF_A_SPLIT = ("減資原因", "除權參考價", "減資恢復買賣開始日參考價格", "權/息", "權值+息值", "除權息參考價")


def halt(day: str | None) -> Events:
    if day and not cells.is_blank(day):
        yield "halt", {"date": day}


def reduction(row: Named, ratio: Decimal | None = None, refund: Decimal | None = None) -> dict[str, Any]:
    refunds = any(word in row.get("cause", "") for word in ("退還", "現金減資"))
    pending = ("cash",) * (refunds and not refund)
    return {"ratio": ratio or None, "cash": None if pending else refund, "pending": pending}


def rights_issue(price: Decimal | None, is_due: bool) -> Events:
    """The holders' share is left unknown: no source says whether it is of the old shares or the new."""
    if price or is_due:
        yield "rights_issue", {"subscription_price": price or None}


def split(row: Named, ratio: Decimal | None = None) -> Events:
    prices = {term: figure(row, term) or None for term in ("close", "reference_price")}
    yield "split", {"ratio": ratio} if ratio else prices

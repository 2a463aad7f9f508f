"""The columns and helpers that TWSE's and TPEx's tables of resumptions 恢復買賣 share.

These tables list capital reductions, par value changes and ETF splits by the day on which trading resumes.
"""

from decimal import Decimal
from typing import Any

from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.exchange_tables.amounts import FactTerms, NamedRow, figure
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
# Headers of the tables of dividends and capital reductions. Such a table must not be read as splits, because a split
# ratio estimated from its prices would be wrong.
NON_SPLIT_HEADERS = ("減資原因", "除權參考價", "減資恢復買賣開始日參考價格", "權/息", "權值+息值", "除權息參考價")


def halt(day: str | None) -> FactTerms:
    if day and not cells.is_blank(day):
        yield "halt", {"date": day}


def reduction(row: NamedRow, ratio: Decimal | None = None, refund: Decimal | None = None) -> dict[str, Any]:
    """Return the terms of a capital reduction. A refund that the row's cause implies but does not give is pending."""
    refunds = any(word in row.get("cause", "") for word in ("退還", "現金減資"))
    pending = ("cash",) if refunds and not refund else ()
    return {"ratio": ratio or None, "cash": None if pending else refund, "pending": pending}


def rights_issue(price: Decimal | None, is_due: bool) -> FactTerms:
    """Yield the rights issue that comes with a capital reduction, if there is one.

    The holders' subscription ratio is left unknown, since no source says whether it is per old share or per new share.
    """
    if price or is_due:
        yield "rights_issue", {"subscription_price": price or None}


def split(row: NamedRow, ratio: Decimal | None = None) -> FactTerms:
    """Yield a split with its ratio, or else with the two prices from which the ratio can be estimated."""
    prices = {term: figure(row, term) or None for term in ("close", "reference_price")}
    yield "split", {"ratio": ratio} if ratio else prices

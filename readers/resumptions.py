"""What TWSE's and TPEx's tables of the days on which trading resumes 恢復買賣 share."""

import html
import re

from contract_lifecycle.readers.figures import Events, Named, figure
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.table import Layout

_COLUMNS = {
    "date": ("恢復買賣日期",),
    "underlying": ("股票代號", "證券代號"),
    "name": ("名稱", "證券名稱"),
    "cause": ("減資原因",),
    "ex_rights_price": ("除權參考價",),
    "details": ("詳細資料",),
    "tpex_price": ("最後交易日之收盤價格",),  # only TPEx calls it so
}
REDUCTIONS = Layout("a table of capital reductions", _COLUMNS, required=("date", "underlying", "cause"))
PAR_VALUES = Layout("a table of par value changes", _COLUMNS, required=("date", "underlying", "details"))
_DETAIL = re.compile(r"<th[^<>]*>([^<>]*)</th>\s*<td[^<>]*>([^<>]*)</td>", re.IGNORECASE)


def _details(row: Named) -> Named:
    """TPEx packs the terms into a cell as an HTML table. TWSE gives none, and rounded prices cannot give a ratio."""
    found = _DETAIL.findall(row.get("details", ""))
    return {cells.clean(label).rstrip(":"): html.unescape(value) for label, value in found}


def _halt(details: Named) -> Events:
    if not cells.is_blank(details.get("停止買賣日期", "")):
        yield "halt", {"date": details["停止買賣日期"]}


def reduction(row: Named) -> Events:
    details = _details(row)
    ratio, refund = figure(details, "每壹仟股換發新股票", per_thousand=True), figure(details, "每股退還股款")
    refunds = any(word in row.get("cause", "") for word in ("退還", "現金減資"))
    pending = ("cash",) * (refunds and not refund)
    yield from _halt(details)
    yield "capital_reduction", {"ratio": ratio or None, "cash": None if pending else refund, "pending": pending}
    price = figure(details, "現金增資認購價")
    if price or figure(row, "ex_rights_price"):  # the holders' share of the new issue is not given
        yield "rights_issue", {"subscription_price": price or None}


def par_value_change(row: Named) -> Events:
    details = _details(row)
    yield from _halt(details)
    yield "split", {"ratio": figure(details, "變更股票面額換股率") or None}

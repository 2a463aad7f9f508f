"""Reads TWSE's table TWT49U 除權除息計算結果表, which lists past ex-dividend and ex-rights days.

The table gives an action's terms only for a pure cash dividend. For any other action it gives only prices.
"""

from collections.abc import Iterator

from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.exchange_tables import ex_rights
from contract_lifecycle.readers.exchange_tables.amounts import FactTerms, NamedRow, dividend, figure
from contract_lifecycle.readers.exchange_tables.rows import each_row
from contract_lifecycle.readers.exchange_tables.stated_periods import with_coverage
from contract_lifecycle.readers.formats import times
from contract_lifecycle.readers.formats.faults import parsed
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.twse.details import linked_days

LAYOUT = Layout(
    Message("a table of ex-rights results"),
    {
        "date": ("資料日期",),
        "underlying": ("股票代號",),
        "name": ("股票名稱",),
        "close": ("除權息前收盤價",),
        "ex_rights_price": ("除權息參考價",),
        "price_drop": ("權值+息值",),
        "action": ("權/息",),
        "reference_price": ("減除股利參考價",),
        "details": ("詳細資料",),
    },
    required=("date", "underlying", "close", "ex_rights_price", "price_drop", "action", "reference_price"),
    marked_by=("權值+息值", "減除股利參考價"),
    ruled_out_by=("息值", "現金股利"),  # Only TPEx's table of results has these headers.
)


def read(table: Table, reading: Reading) -> Iterator[Draft]:
    return with_coverage(table, reading, each_row(table, reading, "TWSE", _facts), "TWSE", "ex_rights")


def _facts(row: NamedRow) -> FactTerms:
    action = ex_rights.action(row)
    prices = {term: figure(row, term) for term in ("close", "price_drop", "reference_price")}
    if action == "息":
        yield from dividend(prices["price_drop"] or None, None, True, False)
        return
    own_day = parsed("date", times.parse_date, row.get("date", ""))
    link = {"filed": next((day for day in linked_days(row) if day != f"{own_day:%Y%m%d}"), None)}
    close, reference = prices["close"], prices["reference_price"]
    # The reference price allows for dividends but not for a rights issue. So a 權 (ex-rights) row whose reference price
    # equals the close is a rights issue with no stock dividend.
    is_rights_alone = action == "權" and bool(close) and close == reference
    if not is_rights_alone:
        pending = ("cash", "stock") if "息" in action else ("stock",)
        yield "dividend", {"pending": pending} | link | (prices if close and reference else {})
    if is_rights_alone or reference != figure(row, "ex_rights_price"):
        yield "rights_issue", link

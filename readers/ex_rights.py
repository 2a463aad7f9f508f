"""TWSE's and TPEx's tables of ex-dividend and ex-rights days."""

from collections.abc import Iterator

from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.figures import Events, Named, dividend, each_row, figure
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.faults import quoted
from contract_lifecycle.readers.formats.table import Layout, Table

KIND = "an ex-rights table"
_REQUIRED = ("date", "underlying", "action", "cash")
_COMMON = {
    "cash": ("CashDividend", "現金股利"),
    "stock": ("StockDividendRatio", "無償配股率"),
    "price": ("SubscriptionPricePerShare", "現金增資認購價"),
}
# `offered` counts the shares for employees and the public too, so it only shows that there is an issue.
TWSE = Layout(
    KIND,
    {
        "date": ("除權除息日期", "除權息日期"),
        "underlying": ("Code", "股票代號"),
        "name": ("名稱",),
        "action": ("Exdividend", "除權息"),
        "offered": ("SubscriptionRatio", "現金增資配股率"),
        "rights_per_1000": ("StockHoldingRatio", "按持股比例每千股認購", "按持股比例每仟股認購"),
        **_COMMON,
    },
    required=(*_REQUIRED, "stock", "offered"),
)
_TPEX = {
    "date": ("ExRrightsExDividendDate", "除權息日期"),
    "underlying": ("SecuritiesCompanyCode", "代號"),
    "name": ("CompanyName", "名稱"),
    "action": ("ExRrightsExDividend", "權/息", "除權息"),
    "offered": ("SubscriptionRatioToNewSharesIssued", "現金增資配股率", "現金增資股數"),
    "rights_per_1000": ("SubscribedProRataInThousandShares", "按持股比例仟股認購"),
    "stock_per_1000": ("每仟股無償配股",),
    **_COMMON,
}
TPEX_PREVIEW = Layout(KIND, _TPEX, required=(*_REQUIRED, "stock", "rights_per_1000"))
TPEX_RESULTS = Layout(KIND, _TPEX, required=(*_REQUIRED, "stock_per_1000", "rights_per_1000"))


def read(table: Table, reading: Reading) -> Iterator[Draft]:
    return each_row(table, reading, "TWSE" if table.layout is TWSE else "TPEx", _events)


def _events(row: Named) -> Events:
    action = cells.clean(row.get("action", ""))
    if action.replace("除", "") not in ("權", "息", "權息"):
        raise ValueError(f"`action` {quoted(action)} is not 權, 息 or 權息")
    stock = figure(row, "stock") or figure(row, "stock_per_1000", per_thousand=True)
    rights, price = figure(row, "rights_per_1000", per_thousand=True), figure(row, "price")
    issues = bool(rights or price or figure(row, "offered"))
    yield from dividend(figure(row, "cash") or None, stock or None, "息" in action, "權" in action and not issues)
    if issues:
        yield "rights_issue", {"rights": rights or None, "subscription_price": price or None}

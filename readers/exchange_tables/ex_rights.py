"""The columns and the row reader that TWSE's and TPEx's tables of ex-dividend and ex-rights days share."""

from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.exchange_tables.amounts import FactTerms, NamedRow, dividend, figure
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.faults import quoted

KIND = Message("an ex-rights table")
REQUIRED = ("date", "underlying", "action", "cash")
COMMON_COLUMNS = {
    "cash": ("CashDividend", "現金股利"),
    "stock": ("StockDividendRatio", "無償配股率"),
    "price": ("SubscriptionPricePerShare", "現金增資認購價"),
}


def action(row: NamedRow) -> str:
    """Return the row's kind of action: 息 for cash, 權 for a stock dividend or a rights issue, or 權息 for both."""
    text = cells.clean(row.get("action", ""))
    if (kind := text.replace("除", "")) not in ("權", "息", "權息"):
        raise InvalidValueError(Message("`action` {said} is not 權, 息 or 權息", said=quoted(text)))
    return kind


def facts(row: NamedRow) -> FactTerms:
    """Yield the dividend and the rights issue that a row of an ex-rights table gives.

    The `offered` column also counts the shares for employees and the public. So we use it only as a sign that there is
    a rights issue, and never as the holders' ratio.
    """
    kind = action(row)
    stock = figure(row, "stock") or figure(row, "stock_per_1000", per_thousand=True)
    rights, price = figure(row, "rights_per_1000", per_thousand=True), figure(row, "price")
    issues = bool(rights or price or figure(row, "offered"))
    yield from dividend(figure(row, "cash") or None, stock or None, "息" in kind, "權" in kind and not issues)
    if issues:
        yield "rights_issue", {"rights": rights or None, "subscription_price": price or None}

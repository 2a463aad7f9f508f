"""Reads TAIFEX's table ContractAdj: the day and kind of each adjustment, with its cash and stock per share."""

import re
from collections.abc import Iterator

from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.exchange_tables.amounts import FactTerms, NamedRow, dividend, figure
from contract_lifecycle.readers.exchange_tables.rows import each_row
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.faults import quoted
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table

LAYOUT = Layout(
    Message("a table of contract adjustments"),
    {
        "date": ("AdjustmentDate", "契約調整日"),
        "prefix": ("Contact", "Contract", "商品代號"),  # "Contact" is TAIFEX's own misspelling.
        "underlying": ("StockId", "股票代號"),
        "name": ("StockName", "股票名稱"),
        "cash": ("CashDividend(CapitalRepayment)NTD/share", "現金股利(減資退還現金)元/股"),
        "stock": ("StockDividend", "股票股利股/股"),
        "action": ("CorporateAction", "契約調整類別"),
    },
    required=("date", "underlying", "cash", "stock", "action"),
    na_is_text=("prefix",),
)
_KNOWN_WORDS = re.compile(
    r"(現金減資|減資|退還現金|退還股款|彌補虧損|現金增資|現增"
    r"|分配收益|收益分配|反?分割|面額|變更|股票|[除權息及與、,/ ])+"
)


def read(table: Table, reading: Reading) -> Iterator[Draft]:
    def facts(row: NamedRow) -> FactTerms:
        action = cells.clean(row.get("action", ""))
        if "合併" in action or "轉換" in action:
            code = quoted(row.get("underlying", ""))
            reading.warnings.append(
                Message(
                    "{label}: {code} merges, and no successor is named; add a `merger` row or its Chinese notice",
                    label=reading.label,
                    code=code,
                )
            )
            yield "merging", {}
        elif _KNOWN_WORDS.fullmatch(action):
            yield from _actions(action, row)
        else:
            raise InvalidValueError(
                Message(
                    "`action` {action} is not a known kind; record it in an event file instead", action=quoted(action)
                )
            )

    return each_row(table, reading, "TAIFEX", facts, "prefix")


def _actions(action: str, row: NamedRow) -> FactTerms:
    cash, stock = figure(row, "cash"), figure(row, "stock")
    cash_due = "息" in action or "收益" in action
    if "減資" in action:
        refunds = "退還" in action or "現金減資" in action
        # When a refund and a cash dividend come together, the table gives only their sum.
        if refunds and cash_due and cash:
            yield "capital_reduction", {"total_cash": cash}
            cash, cash_due = None, False
        elif refunds or not cash_due:
            yield "capital_reduction", {"cash": cash or None, "pending": ("cash",) if refunds and not cash else ()}
            cash = None
        else:
            yield "capital_reduction", {}
    if "分割" in action or "面額" in action:
        yield "split", {}
    rights = "現增" in action or "現金增資" in action
    yield from dividend(cash, stock, cash_due, "權" in action and not rights)
    if rights:
        yield "rights_issue", {}

"""Reads TWSE's detail pages 詳細資料, for an ex-rights day (TWT49UDetail) or a capital reduction (TWTAVUDetail).

A *detail page* gives the terms of one company's action, but not the day on which the action takes effect.
"""

import re
from collections.abc import Callable, Iterator

from contract_lifecycle.domain.evidence.estimated_ratios import DETAIL_PLACES, RATIO_PLACES
from contract_lifecycle.domain.model.amounts import ZERO, over, places, rounded, times
from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.exchange_tables import resumptions
from contract_lifecycle.readers.exchange_tables.amounts import FactTerms, NamedRow, figure
from contract_lifecycle.readers.exchange_tables.rows import each_row
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.faults import UnreadableError
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.formats.times import parse_date

_COMMON = {"underlying": ("股票代號",), "name": ("股票名稱",), "price": ("每股認購金額",)}
_STOCK_DIVIDEND, _NEW_SHARES = "A. 按普通股股東持股比例每千股無償配股", "每壹仟股換發新股票"
EX_RIGHTS = Layout(
    Message("a detail page of an ex-rights day"),
    {
        "cash": ("(每股配發現金股利)除息",),
        "stock_per_1000": (_STOCK_DIVIDEND,),
        "offered": ("C. (有償) 現金增資",),
        "to_holders": ("c. 原股東認購",),
        "rights_per_1000": ("按股東持股比例每千股認購",),
        **_COMMON,
    },
    required=("underlying", "cash", "stock_per_1000", "price", "rights_per_1000"),
    marked_by=("(每股配發現金股利)除息", _STOCK_DIVIDEND),
)
REDUCTION = Layout(
    Message("a detail page of a capital reduction"),
    {
        "halted": ("停止買賣日期",),
        "ratio_per_1000": (_NEW_SHARES,),
        "refund": ("每股退還股款",),
        "cash": ("原股每股配發現金股利",),
        "offered": ("減資並(有償)現金增資",),
        **_COMMON,
    },
    required=("underlying", "halted", "ratio_per_1000", "refund"),
    marked_by=(_NEW_SHARES,),
    never_cut=("cash", "offered", "price"),
)


def linked_days(row: NamedRow) -> list[str]:
    """Return the dates, as YYYYMMDD, in a row's link to its detail page.

    In a JSON reply the link is the stock's code and some dates. A downloaded file has only the link's label: no dates.
    """
    return re.findall(r"(?<=,) ?(\d{8})\b", cells.clean(row.get("details", "")))


def read_ex_rights(table: Table, reading: Reading) -> Iterator[Draft]:
    return _read_with_given_date(table, reading, _ex_rights, Message("the ex-date"))


def read_reduction(table: Table, reading: Reading) -> Iterator[Draft]:
    def facts(row: NamedRow) -> FactTerms:
        if reading.on and "halted" in row and parse_date(row["halted"]) >= reading.on:
            raise InvalidValueError(
                Message(
                    "the halt began on {halted}; give --on the later day on which trading resumed", halted=row["halted"]
                )
            )
        return _reduction(row)

    return _read_with_given_date(table, reading, facts, Message("the day on which trading resumed"))


def _read_with_given_date(
    table: Table, reading: Reading, facts: Callable[[NamedRow], FactTerms], day: Message
) -> Iterator[Draft]:
    if not reading.on:
        raise UnreadableError(
            Message("a detail page does not give {day}; give it with --on", day=day), table.where(table.line)
        )
    return each_row(table, reading, "TWSE", facts, date=reading.on.isoformat())


def _ex_rights(row: NamedRow) -> FactTerms:
    cash, stock = figure(row, "cash"), figure(row, "stock_per_1000", per_thousand=True)
    if cash or stock:
        is_rounded = bool(stock) and places(stock or ZERO) <= DETAIL_PLACES
        terms = {"cash": cash, "stock": None if is_rounded else stock}
        pending = tuple(term for term, amount in terms.items() if amount is None)
        yield "dividend", terms | {"pending": pending, "rounded_stock": stock if is_rounded else None}
    rights, price = figure(row, "rights_per_1000", per_thousand=True), figure(row, "price")
    if rights or price or figure(row, "offered"):
        issued = over(times(rights, figure(row, "offered")), figure(row, "to_holders"))
        issued = issued and rounded(issued, RATIO_PLACES)
        yield "rights_issue", {"rights": rights or None, "subscription_price": price or None, "issued": issued or None}


def _reduction(row: NamedRow) -> FactTerms:
    ratio, refund = figure(row, "ratio_per_1000", per_thousand=True), figure(row, "refund")
    yield from resumptions.halt(row.get("halted"))
    yield "capital_reduction", resumptions.reduction(row, ratio, refund)
    if cash := figure(row, "cash"):
        yield "dividend", {"cash": cash}
    yield from resumptions.rights_issue(figure(row, "price"), bool(figure(row, "offered")))

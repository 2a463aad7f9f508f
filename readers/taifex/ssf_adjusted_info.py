"""Reads TAIFEX's table SSFAdjustedInfo: every adjusted contract that is live on a day, with its terms and months."""

from collections.abc import Iterator

from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.exchange_tables.rows import each_row
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table

LAYOUT = Layout(
    Message("a table of adjusted contracts"),
    {
        "date": ("日期",),
        "symbol": ("Contract", "商品代碼"),
        "underlying": ("StockCode", "標的證券代號"),
        "name": ("ContractName", "標的簡稱"),
        "shares": ("UnderlyingSecurityShares", "約定標的物證券股數"),
        "cash": ("UnderlyingSecurityDistributionofCashDividends", "約定標的物配發之現金股利"),
        "rights_value": (
            "UnderlyingSecurityFairValueOfPreemptiveRightsToParticipateInCashCapitalIncrease",
            "約定標的物優先參與現金增資之相當價值",
        ),
        "months": ("DeliveryMonths", "存續到期月份"),
    },
    required=("date", "symbol", "underlying", "shares", "cash", "rights_value", "months"),
)


def read(table: Table, reading: Reading) -> Iterator[Draft]:
    kept = ("symbol", "months", "shares", "cash", "rights_value")
    drafts = list(each_row(table, reading, "TAIFEX", lambda _: iter([("adjusted_terms", {})]), *kept))
    if len({draft.terms.get("symbol") for draft in drafts}) == 1:
        reading.warnings.append(
            Message("{label}: it has one symbol only, so it is partial and ends no other", label=reading.label)
        )
        drafts = [draft._replace(terms=draft.terms | {"partial": True}) for draft in drafts]
    return iter(drafts)

"""Reads TPEx's tables of ex-dividend and ex-rights days 除權除息: the preview (tpex_exright_prepost) and results."""

from collections.abc import Iterator

from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.exchange_tables.ex_rights import COMMON_COLUMNS, KIND, REQUIRED, facts
from contract_lifecycle.readers.exchange_tables.rows import each_row
from contract_lifecycle.readers.exchange_tables.stated_periods import with_coverage
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table

_COLUMNS = {
    "date": ("ExRrightsExDividendDate", "除權息日期"),
    "underlying": ("SecuritiesCompanyCode", "代號"),
    "name": ("CompanyName", "名稱"),
    "action": ("ExRrightsExDividend", "權/息", "除權息"),
    "offered": ("SubscriptionRatioToNewSharesIssued", "現金增資配股率", "現金增資股數"),
    "rights_per_1000": ("SubscribedProRataInThousandShares", "按持股比例仟股認購"),
    "stock_per_1000": ("每仟股無償配股",),
    **COMMON_COLUMNS,
}
PREVIEW = Layout(KIND, _COLUMNS, required=(*REQUIRED, "stock", "rights_per_1000"))
RESULTS = Layout(KIND, _COLUMNS, required=(*REQUIRED, "stock_per_1000", "rights_per_1000"))


def read(table: Table, reading: Reading) -> Iterator[Draft]:
    return each_row(table, reading, "TPEx", facts)


def read_results(table: Table, reading: Reading) -> Iterator[Draft]:
    """Yield the actions of a table of past results, and the coverage of the period that it states.

    A preview gets no such coverage, since more actions may have been announced after it was saved.
    """
    return with_coverage(table, reading, read(table, reading), "TPEx", "ex_rights")

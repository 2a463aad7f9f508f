"""Capital reductions 減資, par value changes 變更面額 and ETF splits. A cell of details has the halt and the terms."""

import html
import re
from collections.abc import Iterator

from contract_lifecycle.domain.evidence.coverage import is_etf
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.exchange_tables import resumptions
from contract_lifecycle.readers.exchange_tables.amounts import Events, Named, figure
from contract_lifecycle.readers.exchange_tables.rows import each_row
from contract_lifecycle.readers.exchange_tables.stated_periods import covering, within_period
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table

_CLOSE = ("最後交易日之收盤價格", "最後交易之收盤價格")  # only TPEx calls it so
_COLUMNS = {**resumptions.COLUMNS, "close": _CLOSE, "reference_price": ("恢復買賣開始參考價",)}
REDUCTIONS = Layout(resumptions.REDUCTIONS, _COLUMNS, ("date", "underlying", "cause"), marked_by=_CLOSE)
SPLITS = Layout(
    resumptions.PAR_VALUES,
    _COLUMNS,
    ("date", "underlying", "details"),
    marked_by=_CLOSE,
    ruled_out_by=resumptions.NOT_OF_A_SPLIT,
)
_DETAIL = re.compile(r"<th[^<>]*>([^<>]*)</th>\s*<td[^<>]*>([^<>]*)</td>", re.IGNORECASE)


def read_reductions(table: Table, reading: Reading) -> Iterator[Draft]:
    return covering(table, reading, each_row(table, reading, "TPEx", _reduction), "TPEx", "capital_reductions")


def read_splits(table: Table, reading: Reading) -> Iterator[Draft]:
    """ETFs have two tables in this layout, of splits and of reverse splits, so neither covers a period by itself."""
    rows = list(each_row(table, reading, "TPEx", _split))
    if "分割" in table.title or any(is_etf(cells.clean(row.terms.get("underlying", ""))) for row in rows):
        return within_period(table, reading, iter(rows))
    return covering(table, reading, iter(rows), "TPEx", "par_value_changes")


def _details(row: Named) -> Named:
    found = _DETAIL.findall(row.get("details", ""))
    return {cells.key(label): html.unescape(value) for label, value in found}


def _reduction(row: Named) -> Events:
    details = _details(row)
    ratio, refund = figure(details, "每壹千股換發新股票", per_thousand=True), figure(details, "每股退還股款")
    yield from resumptions.halt(details.get("停止買賣日期"))
    yield "capital_reduction", resumptions.reduction(row, ratio, refund)
    yield from resumptions.rights_issue(figure(details, "現金增資認購價"), bool(figure(row, "ex_rights_price")))


def _split(row: Named) -> Events:
    details = _details(row)
    yield from resumptions.halt(details.get("停止買賣日期"))
    yield from resumptions.split(row, figure(details, "變更股票面額換股率"))

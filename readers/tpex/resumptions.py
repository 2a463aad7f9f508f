"""Reads TPEx's tables of capital reductions 減資, par value changes 變更面額 and ETF splits.

Each row has a `details` cell of HTML, which gives the first day of the halt and the action's terms.
"""

import html
import re
from collections.abc import Iterator

from contract_lifecycle.domain.evidence.coverage import is_etf
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.exchange_tables import resumptions
from contract_lifecycle.readers.exchange_tables.amounts import FactTerms, NamedRow, figure
from contract_lifecycle.readers.exchange_tables.rows import each_row
from contract_lifecycle.readers.exchange_tables.stated_periods import with_coverage, with_period_check
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table

# Only TPEx uses these headers for the last close, so they tell its tables from TWSE's.
_CLOSE = ("最後交易日之收盤價格", "最後交易之收盤價格")
_COLUMNS = {**resumptions.COLUMNS, "close": _CLOSE, "reference_price": ("恢復買賣開始參考價",)}
REDUCTIONS = Layout(resumptions.REDUCTIONS, _COLUMNS, ("date", "underlying", "cause"), marked_by=_CLOSE)
SPLITS = Layout(
    resumptions.PAR_VALUES,
    _COLUMNS,
    ("date", "underlying", "details"),
    marked_by=_CLOSE,
    ruled_out_by=resumptions.NON_SPLIT_HEADERS,
)
_DETAIL = re.compile(r"<th[^<>]*>([^<>]*)</th>\s*<td[^<>]*>([^<>]*)</td>", re.IGNORECASE)


def read_reductions(table: Table, reading: Reading) -> Iterator[Draft]:
    return with_coverage(table, reading, each_row(table, reading, "TPEx", _reduction), "TPEx", "capital_reductions")


def read_splits(table: Table, reading: Reading) -> Iterator[Draft]:
    """Yield the splits in a table of par value changes or of ETF splits, with coverage only for par value changes.

    TPEx lists ETF splits and reverse splits in two separate tables, so neither table covers a period by itself.
    """
    rows = list(each_row(table, reading, "TPEx", _split))
    if "分割" in table.title or any(is_etf(cells.clean(row.terms.get("underlying", ""))) for row in rows):
        return with_period_check(table, reading, iter(rows))
    if not (rows or "面額" in table.title):
        if not reading.fetched_on:
            reading.warnings.append(
                Message(
                    "{label}: it covers no period, since with no rows it could be of par value changes or of ETF "
                    "splits; run `backfill` instead",
                    label=reading.label,
                )
            )
        return with_period_check(table, reading, iter(rows))
    return with_coverage(table, reading, iter(rows), "TPEx", "par_value_changes")


def _details(row: NamedRow) -> NamedRow:
    """Return the labels and values of the small HTML table in a row's `details` cell."""
    found = _DETAIL.findall(row.get("details", ""))
    return {cells.key(label): html.unescape(value) for label, value in found}


def _reduction(row: NamedRow) -> FactTerms:
    details = _details(row)
    ratio, refund = figure(details, "每壹千股換發新股票", per_thousand=True), figure(details, "每股退還股款")
    yield from resumptions.halt(details.get("停止買賣日期"))
    yield "capital_reduction", resumptions.reduction(row, ratio, refund)
    yield from resumptions.rights_issue(figure(details, "現金增資認購價"), bool(figure(row, "ex_rights_price")))


def _split(row: NamedRow) -> FactTerms:
    details = _details(row)
    yield from resumptions.halt(details.get("停止買賣日期"))
    yield from resumptions.split(row, figure(details, "變更股票面額換股率"))

"""Reads TWSE's two tables of ETF splits and reverse splits 分割(反分割).

TWTCAU has past splits with their prices. TWTC9U has coming splits with their halts and ratios.
"""

from collections.abc import Iterator

from contract_lifecycle.domain.evidence.estimated_ratios import RATIO_PLACES
from contract_lifecycle.domain.model.amounts import EXACT, rounded
from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.exchange_tables import resumptions
from contract_lifecycle.readers.exchange_tables.amounts import FactTerms, NamedRow, figure
from contract_lifecycle.readers.exchange_tables.rows import each_row
from contract_lifecycle.readers.exchange_tables.stated_periods import with_coverage
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.twse.par_value_changes import PRICES

_MARKS, _RATIO = ("ETF代號", "分割(反分割)"), ("分割(反分割)比率", "分割(反分割)比率(註1)")
_COLUMNS = {**resumptions.COLUMNS, "underlying": ("ETF代號", "證券代號"), "direction": ("分割(反分割)",)}
RESULTS = Layout(resumptions.ETF_SPLITS, _COLUMNS | PRICES, ("date", "underlying", *PRICES), marked_by=_MARKS)
PREVIEW = Layout(
    Message("a table of coming ETF splits"),
    _COLUMNS | {"halted": ("停止買賣日期",), "ratio": _RATIO},
    ("date", "underlying", "halted", "direction", "ratio"),
    marked_by=_RATIO,
)


def read_results(table: Table, reading: Reading) -> Iterator[Draft]:
    return with_coverage(table, reading, each_row(table, reading, "TWSE", resumptions.split), "TWSE", "etf_splits")


def read_preview(table: Table, reading: Reading) -> Iterator[Draft]:
    return each_row(table, reading, "TWSE", _coming_split)


def _coming_split(row: NamedRow) -> FactTerms:
    ratio, direction = figure(row, "ratio"), row.get("direction", "")
    # For a reverse split, a ratio above 1 is old units per new unit, so we invert it.
    if ratio and ratio > 1 and "反" in direction:
        ratio = rounded(EXACT.divide(1, ratio), RATIO_PLACES)
    elif ratio and ratio < 1 and direction and "反" not in direction:
        raise InvalidValueError(
            Message("`ratio` {ratio} is below 1, but the row is no reverse split; check both", ratio=str(ratio))
        )
    yield from resumptions.halt(row.get("halted"))
    yield "split", {"ratio": ratio or None}

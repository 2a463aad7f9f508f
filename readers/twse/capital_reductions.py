"""Reads TWSE's table TWTAUU 股票減資恢復買賣參考價格: capital reductions, by the day that trading resumes.

The table gives no ratio or refund. Those are on each reduction's detail page.
"""

import re
from collections import defaultdict
from collections.abc import Iterator

from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.exchange_tables import resumptions
from contract_lifecycle.readers.exchange_tables.amounts import FactTerms, NamedRow, figure
from contract_lifecycle.readers.exchange_tables.rows import each_row
from contract_lifecycle.readers.exchange_tables.stated_periods import with_coverage
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.spellings import parse_code
from contract_lifecycle.readers.twse.details import linked_days

LAYOUT = Layout(
    resumptions.REDUCTIONS,
    {**resumptions.COLUMNS, "close": ("停止買賣前收盤價格",)},
    required=("date", "underlying", "cause"),
    marked_by=("減資原因", "除權參考價"),
)
_SHARED_TERMS = ("date", "underlying", "publisher", "unattributed")
_WITH_DIVIDEND = "除息併案"
_FOOTNOTE = re.compile(rf"(?<!\d)(\d{{4,6}}[A-Z]?)\s.{{0,40}}?{_WITH_DIVIDEND}\D{{0,40}}(\d+(?:\.\d+)?) ?元")


def read(table: Table, reading: Reading) -> Iterator[Draft]:
    # The header of the closing price column is all that tells TWSE's table from TPEx's.
    if "close" not in table.columns:
        reading.warnings.append(
            Message("{label}: it covers no period, since nothing shows which exchange's it is", label=reading.label)
        )
        return _with_footnotes(table, reading, None)
    return with_coverage(table, reading, _with_footnotes(table, reading, "TWSE"), "TWSE", "capital_reductions")


def _facts(row: NamedRow) -> FactTerms:
    yield "capital_reduction", resumptions.reduction(row) | {"filed": next(iter(linked_days(row)), None)}
    yield from resumptions.rights_issue(None, bool(figure(row, "ex_rights_price")))


def _with_footnotes(table: Table, reading: Reading, publisher: str | None) -> Iterator[Draft]:
    """Yield the table's capital reductions, and then the dividends that its footnotes give.

    A dividend that is paid together with a reduction is in no other table. The footnote names the company but no day,
    so the dividend takes the date of that company's reduction.
    """
    reductions: dict[str, dict[str, Draft]] = defaultdict(dict)
    for draft in each_row(table, reading, publisher, _facts):
        yield draft
        reductions[parse_code(draft.terms.get("underlying", ""))].setdefault(draft.terms.get("date", ""), draft)
    notes = cells.clean("\n".join([*table.notes, table.grid.text]))
    dividends: dict[str, list[str]] = defaultdict(list)
    for code, cash in _FOOTNOTE.findall(notes):
        dividends[code].append(cash)
    if sum(map(len, dividends.values())) != notes.count(_WITH_DIVIDEND):
        reading.coverage_warnings.append(
            Message("a footnote's dividend cannot be read; import that reduction's detail page")
        )
    for code, amounts in dividends.items():
        if len(reductions[code]) > 1:
            reading.coverage_warnings.append(
                Message("a footnote's dividend fits several reductions of {code}; download a year at a time", code=code)
            )
            continue
        for row in reductions[code].values():
            shared = {term: row.terms[term] for term in _SHARED_TERMS if term in row.terms}
            yield from (Draft(row.where, "dividend", shared | {"cash": cash}) for cash in amounts)

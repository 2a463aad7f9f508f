"""`each_row`, the loop over the rows of an exchange's table that the table readers share."""

import re
from collections.abc import Callable, Iterator

from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.exchange_tables.amounts import FactTerms, NamedRow
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.table import Row, Table
from contract_lifecycle.readers.spellings import ambiguous_numbers

_START_OF_A_DAY = re.compile(r"\d+ ?[-/.年月][\d 月日/.-]*$")
_NINETIES = re.compile(r"^19(?=9\d[-/])")


def footnote(row: list[str]) -> str | None:
    """Return the row's text if the row is a footnote under the table: a single cell of Chinese words.

    A data row that was cut off after its date also has a single cell, but is not a footnote.
    """
    filled = [cells.clean(cell) for cell in row if cell.strip()]
    is_words = len(filled) == 1 and not filled[0].isascii() and not _START_OF_A_DAY.match(filled[0])
    return filled[0] if is_words else None


def _undo_1990s_year(day: str) -> str:
    """Return the date with a year such as 1999 changed back to the ROC year 99.

    A spreadsheet turns the ROC year 99 (2010) into 1999, and no table really goes back to the 1990s.
    """
    return _NINETIES.sub("", cells.clean(day))


def refuse_long_rows(table: Table, reading: Reading) -> None:
    """Make a value past the table's last header a fault, so that an unquoted 2,405.59 is not read as 2."""
    width = max(at for at, header in enumerate(table.header, 1) if header.strip())

    def checked(rows: Iterator[Row]) -> Iterator[Row]:
        for line, row in rows:
            if not footnote(row) and not all(map(cells.is_blank, row[width:])) and (fault := table.stray(row)):
                reading.faults.add(table.where(line), fault)
            else:
                yield line, row

    table.grid.rows = checked(table.grid.rows)


def each_row(
    table: Table,
    reading: Reading,
    publisher: str | None,
    facts_of: Callable[[NamedRow], FactTerms],
    *kept: str,
    **given: str,
) -> Iterator[Draft]:
    """Yield a draft for each fact that `facts_of` finds in each row, and note the rows' faults in `reading`.

    Every draft gets its row's date, underlying and name, and the `kept` columns unchanged. `given` holds values to add
    to every row. A `publisher` of None means that the table is from TWSE or TPEx, but does not show which.
    """
    attribution = {"publisher": publisher} if publisher else {"unattributed": True}
    for line, row in table.rows():
        where, named = table.where(line), table.named(row) | given
        if note := footnote(row):
            table.notes.append(note)
            continue
        for fault in ambiguous_numbers(table, named):
            reading.faults.add(where, fault)
        if "date" in named:
            named["date"] = _undo_1990s_year(named["date"])
        common = {term: named[term] for term in ("date", "underlying", "name", *kept) if term in named}
        try:
            table.check_whole(row)
            facts = list(facts_of(named))
        except ValueError as error:
            reading.faults.add(where, message_of(error))
            continue
        # Some terms are calculated from figures that have not been range-checked yet, so the arithmetic can overflow.
        except ArithmeticError:
            reading.faults.add(where, Message("a figure is far out of range; download the table again"))
            continue
        reading.skipped += not facts
        for fact_type, terms in facts:
            yield Draft(where, fact_type, {**common, **attribution, **terms})

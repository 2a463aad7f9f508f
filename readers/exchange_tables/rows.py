"""The walk through an exchange's table that all its readers share."""

import re
from collections.abc import Callable, Iterator

from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.exchange_tables.amounts import Events, Named
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.spellings import ambiguous_numbers

_START_OF_A_DAY = re.compile(r"\d+ ?[-/.年月][\d 月日/.-]*$")
_NINETIES = re.compile(r"^19(?=9\d[-/])")


def _note(row: list[str]) -> str | None:
    """Under the table. A row that was cut off after its first cell is none."""
    filled = [cells.clean(cell) for cell in row if cell.strip()]
    is_words = len(filled) == 1 and not filled[0].isascii() and not _START_OF_A_DAY.match(filled[0])
    return filled[0] if is_words else None


def _as_published(day: str) -> str:
    """A spreadsheet makes 1999 of the ROC year 99, and no table goes back so far."""
    return _NINETIES.sub("", cells.clean(day))


def each_row(
    table: Table,
    reading: Reading,
    publisher: str | None,
    events_of: Callable[[Named], Events],
    *kept: str,
    **given: str,
) -> Iterator[Draft]:
    """Every event gets the row's date, code and name, and the `kept` columns as they are. `given` are of every row.

    No publisher is a stock exchange that the table does not name.
    """
    whose = {"publisher": publisher} if publisher else {"unattributed": True}
    for line, row in table.rows():
        where, named = table.where(line), table.named(row) | given
        if note := _note(row):
            table.notes.append(note)
            continue
        for fault in ambiguous_numbers(table, named):
            reading.faults.add(where, fault)
        if "date" in named:
            named["date"] = _as_published(named["date"])
        common = {term: named[term] for term in ("date", "underlying", "name", *kept) if term in named}
        try:
            table.check_whole(row)
            events = list(events_of(named))
        except ValueError as error:
            reading.faults.add(where, message_of(error))
            continue
        except ArithmeticError:  # in what is worked out from figures before they are checked
            reading.faults.add(where, Message("a figure is far out of range; download the table again"))
            continue
        reading.skipped += not events
        for event, terms in events:
            yield Draft(where, event, {**common, **whose, **terms})

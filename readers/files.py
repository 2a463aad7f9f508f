"""Users' and exchanges' files, recognised by their content and read to events."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.readers import codes
from contract_lifecycle.readers.checking import check
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.formats import bounds, containers
from contract_lifecycle.readers.formats.faults import UnreadableError, reporting
from contract_lifecycle.readers.formats.table import Layout, Table, find_table
from contract_lifecycle.readers.taifex import (
    contract_adj,
    daily_market_report,
    notice,
    ssf_adjusted_info,
    time_and_sales,
    underlying_list,
)
from contract_lifecycle.readers.taifex.notice_parts import is_notice
from contract_lifecycle.readers.tpex import capital_reductions as tpex_reductions
from contract_lifecycle.readers.tpex import ex_rights_days
from contract_lifecycle.readers.tpex import par_value_changes as tpex_par_values
from contract_lifecycle.readers.twse import capital_reductions as twse_reductions
from contract_lifecycle.readers.twse import ex_rights_preview
from contract_lifecycle.readers.twse import par_value_changes as twse_par_values
from contract_lifecycle.readers.users import event_file

# A new kind of table is one more line here. The first layout that fits wins.
_READERS: dict[Layout, Callable[[Table, Reading], Iterator[Draft]]] = {
    event_file.LAYOUT: event_file.read,
    contract_adj.LAYOUT: contract_adj.read,
    ssf_adjusted_info.LAYOUT: ssf_adjusted_info.read,
    underlying_list.PAGE: underlying_list.read_page,
    underlying_list.API: underlying_list.read_rows,
    daily_market_report.LAYOUT: daily_market_report.read,
    time_and_sales.LAYOUT: time_and_sales.read,
    ex_rights_preview.LAYOUT: ex_rights_preview.read,
    ex_rights_days.PREVIEW: ex_rights_days.read,
    ex_rights_days.RESULTS: ex_rights_days.read_results,
    tpex_reductions.LAYOUT: tpex_reductions.read,
    twse_reductions.LAYOUT: twse_reductions.read,
    tpex_par_values.LAYOUT: tpex_par_values.read,
    twse_par_values.LAYOUT: twse_par_values.read,
}


def read_files(
    paths: list[str], known: codes.Known, on: date | None, progress: Callable[[str, int, int], None], label: str = ""
) -> list[Reading]:
    """Raises InputError with every fault of every file. `known` has the codes that the store has products for."""
    readings = [Reading(path, on, label) for path in paths]
    for done, reading in enumerate(readings):
        progress("Reading", done, len(readings))
        with reporting(reading.faults):
            _draft(reading)
    check(readings, known, progress)
    if faults := [fault for reading in readings for fault in reading.faults.in_order()]:
        raise InputError(faults)
    return readings


def _draft(reading: Reading) -> None:
    file = containers.checked(reading.path)
    reading.sha256 = containers.sha256_of(file)
    for content in containers.contents(file, is_notice):
        try:
            table = find_table(content.ways, list(_READERS))
        except UnreadableError:
            if not content.prose:
                raise
            table = None
        if table:
            _take(reading, table.layout.kind, _READERS[table.layout](table, reading))
        elif content.prose:
            _take(reading, "a contract adjustment notice", notice.read(content.prose(), reading, content.part))
        elif content.part:
            reading.warnings.append(f"{reading.label}{content.part}: passed over, since it is no known table")
    if not reading.kind:
        raise UnreadableError(
            "this is not an event file, an English adjustment notice or a known table of the exchanges. "
            "An event file has a header row with `date`, `event` and `underlying`",
            ":1",
        )


def _take(reading: Reading, kind: str, drafts: Iterable[Draft]) -> None:
    reading.kind = reading.kind or kind
    for draft in drafts:
        reading.drafts.append(draft)
        if len(reading.drafts) > bounds.EVENTS:
            reading.drafts.clear()
            raise UnreadableError(f"the file is over the limit of {bounds.EVENTS:,} events; split it", draft.where)

"""Reads users' and exchanges' files into facts, choosing the reader for each file by its content."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.language.progress import Progress
from contract_lifecycle.readers import leading_zeros
from contract_lifecycle.readers.draft_validation import validate_drafts
from contract_lifecycle.readers.drafts import UNRECOGNISED, Draft, Reading
from contract_lifecycle.readers.exchange_tables import delistings, empty_replies
from contract_lifecycle.readers.formats import containers, size_limits
from contract_lifecycle.readers.formats.faults import UnreadableError, reporting
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table, find_table
from contract_lifecycle.readers.taifex import (
    contract_adj,
    daily_market_report,
    final_prices,
    final_settlements,
    position_limits,
    ssf_adjusted_info,
    time_and_sales,
    underlying_list,
)
from contract_lifecycle.readers.taifex.announcements import lists
from contract_lifecycle.readers.taifex.notices import chinese, chinese_parts, english, english_parts
from contract_lifecycle.readers.tpex import closes as tpex_closes
from contract_lifecycle.readers.tpex import ex_rights_days, resumptions
from contract_lifecycle.readers.tpex import news_halts as tpex_news_halts
from contract_lifecycle.readers.twse import (
    capital_reductions,
    closes,
    details,
    etf_splits,
    ex_rights_preview,
    ex_rights_results,
    holidays,
    news_halts,
    par_value_changes,
    traded_days,
)
from contract_lifecycle.readers.users import event_file

MapFiles = Callable[[Callable[[tuple[Reading, str]], Reading], Sequence[tuple[Reading, str]]], Iterable[Reading]]
NOTICE = Message("a contract adjustment notice")
LETTER = Message("a letter of TAIFEX's")
# The reader of each table layout. To support a new kind of table, add a line here. The first layout that fits wins.
_READERS: dict[Layout, Callable[[Table, Reading], Iterator[Draft]]] = {
    event_file.LAYOUT: event_file.read,
    contract_adj.LAYOUT: contract_adj.read,
    ssf_adjusted_info.LAYOUT: ssf_adjusted_info.read,
    position_limits.LAYOUT: position_limits.read,
    underlying_list.PAGE: underlying_list.read_page,
    underlying_list.API: underlying_list.read_rows,
    daily_market_report.LAYOUT: daily_market_report.read,
    time_and_sales.LAYOUT: time_and_sales.read,
    ex_rights_preview.LAYOUT: ex_rights_preview.read,
    ex_rights_days.PREVIEW: ex_rights_days.read,
    ex_rights_days.RESULTS: ex_rights_days.read_results,
    ex_rights_results.LAYOUT: ex_rights_results.read,
    resumptions.REDUCTIONS: resumptions.read_reductions,
    resumptions.SPLITS: resumptions.read_splits,
    capital_reductions.LAYOUT: capital_reductions.read,
    par_value_changes.LAYOUT: par_value_changes.read,
    etf_splits.PREVIEW: etf_splits.read_preview,
    etf_splits.RESULTS: etf_splits.read_results,
    details.EX_RIGHTS: details.read_ex_rights,
    details.REDUCTION: details.read_reduction,
    final_settlements.LAYOUT: final_settlements.read,
    final_prices.LAYOUT: final_prices.read,
    news_halts.LAYOUT: news_halts.read,
    tpex_news_halts.LAYOUT: tpex_news_halts.read,
    traded_days.LAYOUT: traded_days.read,
    holidays.LAYOUT: holidays.read,
    closes.LAYOUT: closes.read,
    tpex_closes.LAYOUT: tpex_closes.read,
    delistings.TWSE_LAYOUT: delistings.read_twse,
    delistings.TPEX_LAYOUT: delistings.read_tpex,
    lists.FEED: lists.read,
    lists.INDEX: lists.read,
}


def read_files(
    readings: list[Reading],
    known: Callable[[], leading_zeros.KnownCodes],
    progress: Progress,
    map_files: MapFiles = map,
) -> list[Reading]:
    """Fill each reading with the facts of its file. Raise InputError with every fault of every file.

    `known` returns the underlying codes that the store has products for, which help to restore lost leading zeros.
    `map_files` may share the files among worker processes.
    """
    read = iter(map_files(_with_drafts, [(reading, _real_path(reading.path)) for reading in readings]))
    for done, reading in enumerate(readings):
        progress(Message("Reading"), done, len(readings))
        vars(reading).update(vars(next(read)))  # A worker returns a copy of the reading.
    validate_drafts(readings, known, progress)
    if faults := [fault for reading in readings for fault in reading.faults.in_order()]:
        raise InputError(faults)
    return readings


def parts_of(file: Path) -> Iterator[tuple[containers.Content, Table | None]]:
    """Yield each unit of a file, with its table if it has one of a known layout."""
    for content in containers.contents(file, _is_prose):
        empty_replies.check_status(content)
        try:
            table = find_table(content.grid_makers, list(_READERS))
        except UnreadableError:
            if not content.prose:
                raise
            table = None
        yield content, table


def _real_path(path: str) -> str:
    """Return a path that means the same file to a worker, which has its own current folder and its own /dev/stdin."""
    return os.path.realpath(path) if os.path.isfile(path) else path


def _with_drafts(job: tuple[Reading, str]) -> Reading:
    reading, path = job
    with reporting(reading.faults):
        _read_drafts(reading, containers.checked_path(path))
    return reading


def _read_drafts(reading: Reading, file: Path) -> None:
    reading.sha256 = containers.sha256_of(file)
    for content, table in parts_of(file):
        if table:
            reading.row_count, reading.miscount = table.grid.row_count, reading.miscount or table.grid.miscount
            _add_drafts(reading, table.layout.kind, _READERS[table.layout](table, reading))
        elif content.prose and (letter := _letter_reader(text := content.prose())):
            _add_drafts(reading, LETTER, letter(text, reading, content.part))
        elif content.prose:
            read = chinese.read if chinese_parts.is_notice(text) else english.read
            _add_drafts(reading, NOTICE, read(text, reading, content.part))
        elif (content.part or reading.kind == UNRECOGNISED) and (empty := empty_replies.without_table(content)):
            _add_drafts(reading, empty, ())
        elif content.part:
            reading.warnings.append(
                Message(
                    "{label}{part}: passed over, since it is no known table", label=reading.label, part=content.part
                )
            )
    if reading.kind == UNRECOGNISED:
        raise UnreadableError(
            Message(
                "this is not an event file, an adjustment notice or a known table of the exchanges. An event "
                "file has a header row with `date`, `event` and `underlying`"
            ),
            ":1",
        )


def _is_prose(start: str) -> bool:
    # The titles on an index page may have all the words by which a notice is known.
    return not lists.has_index_header(start) and (bool(_letter_reader(start)) or _is_notice(start))


def _letter_reader(text: str) -> Callable[[str, Reading, str], Iterator[Draft]] | None:
    """Return the reader of letters, if the text is a letter with a subject 主旨 that is not an adjustment."""
    if "旨" not in text:
        return None
    # Imported here to keep start-up fast: the grammar of titles is slow to compile.
    from contract_lifecycle.readers.taifex.announcements import letters

    return letters.read if letters.is_letter(text) else None


def _is_notice(start: str) -> bool:
    return english_parts.is_notice(start) or chinese_parts.is_notice(start)


def _add_drafts(reading: Reading, kind: Message, drafts: Iterable[Draft]) -> None:
    if reading.kind == UNRECOGNISED:
        reading.kind = kind
    for draft in drafts:
        reading.drafts.append(draft)
        if len(reading.drafts) > size_limits.FACTS:
            reading.drafts.clear()
            raise UnreadableError(
                Message("the file is over the limit of {events:,} events; split it", events=size_limits.FACTS),
                draft.where,
            )

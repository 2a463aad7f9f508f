"""Reads TAIFEX's two lists of announcements: the RSS feed, and the index page hisNews."""

import re
from collections.abc import Iterator

from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message, placed
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.exchange_tables.rows import footnote
from contract_lifecycle.readers.formats import times
from contract_lifecycle.readers.formats.faults import parsed
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import LinkedCell, Table

FEED = Layout(
    Message("a feed of announcements"),
    {"date": ("pubDate",), "title": (), "link": ()},
    required=("date", "title"),
    marked_by=("pubDate",),
)
INDEX = Layout(
    Message("an index of announcements"),
    {"date": ("日期",), "title": ("標題",), "link": ("連結", "網址")},
    required=("date", "title"),
    marked_by=("標題",),
)
_INDEX_HEADER = re.compile(r"日 ?期\s+標 ?題\s")


def has_index_header(page_text: str) -> bool:
    return bool(_INDEX_HEADER.search(page_text))


def read(table: Table, reading: Reading) -> Iterator[Draft]:
    # Imported here to keep start-up fast: the grammar of titles is slow to compile, and most files need none of it.
    from contract_lifecycle.readers.taifex.announcements import links, titles

    for line, cells in table.rows():
        row, where = table.named(cells), table.where(line)
        if "title" not in row and footnote(cells):
            continue
        try:
            table.check_whole(cells)
            announced = parsed("date", times.parse_date, row.get("date", ""))
        except ValueError as error:
            reading.faults.add(where, message_of(error))
            continue
        # A title with a comma that is not quoted would be read without its last clauses.
        if fault := table.stray(cells):
            reading.faults.add(where, fault)
            continue
        title = row.get("title", "")
        if not title:
            reading.warnings.append(placed(reading.label + where, Message("it has no title, so it was passed over")))
        link = links.absolute(title.link if isinstance(title, LinkedCell) else row.get("link", ""))
        drafts = titles.drafts(where, title, announced, link)
        reading.days_announced.add(announced)
        reading.skipped += not drafts
        yield from drafts

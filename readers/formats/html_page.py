"""Reads a web page as grids of cells, or as lines of text."""

import re
from collections.abc import Iterator

from lxml import etree, html

from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.formats import size_limits
from contract_lifecycle.readers.formats.faults import UnreadableError
from contract_lifecycle.readers.formats.table import LinkedCell, Row

_LINE_BREAKING_TAGS = ("p", "div", "tr", "br", "h1", "h2", "h3", "h4", "title", "table")
_TABLE_TAG = re.compile(r"<(/?)table\b", re.IGNORECASE)
_ALERT = re.compile(r"""alert\(["']([^"']{1,200})""")


class Page:
    def __init__(self, text: str, part: str) -> None:
        parser = html.HTMLParser(encoding="utf-8", remove_comments=True)
        try:
            self._root = html.document_fromstring(text.encode(), parser=parser)
        except etree.LxmlError as error:
            raise UnreadableError(
                Message("this is not a readable web page ({error})", error=message_of(error)), part
            ) from None
        # The HTML parser stops without an error at deep nesting, and half a list would then pass for a whole list.
        if any("depth" in error.message.lower() for error in parser.error_log):
            raise UnreadableError(Message("the page is nested more than 255 deep; save it again"), part)
        tags = _TABLE_TAG.findall(text)
        if tags and not tags[-1] and "</html" not in text[-1000:].lower():
            raise UnreadableError(Message("the page ends within a table, so it was cut off; download it again"), part)
        alerts = (_ALERT.search(script.text or "") for script in self._root.iter("script"))
        self.alert = next((found[1] for found in alerts if found), "")
        etree.strip_elements(self._root, "script", "style", with_tail=False)
        for element in self._root.iter(*_LINE_BREAKING_TAGS, "td", "th", "li"):
            element.tail = ("\u2028" if element.tag in _LINE_BREAKING_TAGS else " ") + (element.tail or "")
        self.text = "\n".join(" ".join(line.split()) for line in self._root.text_content().split("\u2028"))

    def grids(self) -> list[Iterator[Row]]:
        """Return the rows of each table on the page that has no other table inside it."""
        return [_rows(table) for table in self._root.iter("table") if table.find(".//table") is None]


def _span(cell: html.HtmlElement, name: str) -> int:
    text = cell.get(name, "1")
    return min(int(text), size_limits.COLUMNS) if text.isdecimal() and len(text) < 9 else 1


def _text(cell: html.HtmlElement) -> str:
    text = " ".join(cell.text_content().split())
    if not len(cell) or (anchor := cell.find(".//a[@href]")) is None:
        return text
    linked = LinkedCell(text)
    linked.link = anchor.get("href", "")
    return linked


def _rows(table: html.HtmlElement) -> Iterator[Row]:
    """Yield the rows of an HTML table. A merged cell's text goes in its top left place, as in a spreadsheet."""
    # For each column: the last row that a merged cell from an earlier row reaches down to.
    covered: dict[int, int] = {}
    for number, row in enumerate(table.iter("tr")):
        cells: list[str] = []
        for cell in row.iterchildren("td", "th"):
            while covered.get(len(cells), -1) >= number:
                cells.append("")
            width = _span(cell, "colspan") or 1
            covered |= dict.fromkeys(range(len(cells), len(cells) + width), number + _span(cell, "rowspan") - 1)
            cells += [_text(cell), *[""] * (width - 1)]
            if len(cells) > size_limits.COLUMNS:
                raise UnreadableError(
                    Message("the row is over the limit of {columns:,} columns", columns=size_limits.COLUMNS),
                    f":{row.sourceline}",
                )
        yield row.sourceline or 1, cells

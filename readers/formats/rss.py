"""Reads an RSS feed as a grid, with a row for each item."""

import re
from collections.abc import Iterator

from lxml import etree

from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.formats.faults import UnreadableError, quoted
from contract_lifecycle.readers.formats.table import Row

_FIELDS = ("pubDate", "title", "link")
_PLACE = re.compile(r", line \d+, column \d+$")


def rows(text: str, part: str) -> list[Row]:
    """Return a header of the items' field names, and then each item's fields."""
    # An XML declaration must come first, and TAIFEX's server writes blank lines before anything else.
    xml = text.lstrip()
    lines_before = text.count("\n", 0, len(text) - len(xml))
    # Without `huge_tree`, the parser refuses nesting past 256 levels. `encoding` overrides a declaration's, since the
    # text has been decoded already.
    parser = etree.XMLParser(
        encoding="utf-8", resolve_entities=False, load_dtd=False, no_network=True, huge_tree=False, remove_comments=True
    )
    try:
        root = etree.fromstring(xml.encode(errors="replace"), parser)
    except etree.XMLSyntaxError as error:
        fault = Message("this is not a whole RSS feed ({said}); download it again", said=_cause(error))
        raise UnreadableError(fault, f"{part}:{lines_before + (error.lineno or 1)}") from None

    def line(element: etree._Element) -> int:
        return lines_before + (element.sourceline or 1)

    def items() -> Iterator[Row]:
        for item in root.iterfind("{*}channel/{*}item"):
            # An entity is left as it is, so the text around it is not the whole title.
            if next(item.iter(etree.Entity), None) is not None:
                fault = Message("the item uses an XML entity, which is never expanded; download the feed again")
                raise UnreadableError(fault, f"{part}:{line(item)}")
            yield line(item), [_text(item, name) for name in _FIELDS]

    if root.find("{*}channel") is None:
        raise UnreadableError(Message("the RSS feed has no channel; download it again"), f"{part}:{line(root)}")
    return [(line(root), list(_FIELDS)), *items()]


def _cause(error: etree.XMLSyntaxError) -> str:
    return quoted(_PLACE.sub("", error.msg or ""))


def _text(item: etree._Element, name: str) -> str:
    """Return the text of an item's field. An extension's field of the same name, such as atom:link, is not it."""
    field = item.find(str(etree.QName(etree.QName(item).namespace, name)))
    return "" if field is None else "".join(field.itertext()).strip()

"""Recognises what an exchange's site sends in place of a table: a reply with no rows, or an error page."""

import re

from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.formats.cells import key
from contract_lifecycle.readers.formats.containers import Content
from contract_lifecycle.readers.formats.faults import UnreadableError, quoted

NO_ROWS, EMPTY_PAGE = Message("a reply with no rows"), Message("a page with no rows")
BAN = "FOR SECURITY REASONS"  # Words on the page that a site sends once it has blocked the client.
MAINTENANCE = "維護"
_THROTTLED = "沒有符合條件的資料"
_NO_DATA = re.compile(f"{_THROTTLED}|無相關資料|查無資料")
_SHORT_PAGE = 500  # A page with real content has more characters than this, and a maintenance page has fewer.


def check_status(content: Content) -> None:
    """Raise UnreadableError if a JSON reply's status says anything but OK or that there is no data."""
    if key(content.status) not in ("", "ok") and not _NO_DATA.search(content.status):
        raise _error(content.status, content.part)


def may_be_throttled(body: bytes) -> bool:
    """Return whether a reply has the words for no rows that TWSE is reported to send to a throttled client too."""
    text = body[:_SHORT_PAGE].decode(errors="replace")
    return _THROTTLED in text or _THROTTLED.encode("unicode_escape").decode() in text.lower()


def without_table(content: Content) -> Message | None:
    """Return NO_ROWS for a JSON reply, or EMPTY_PAGE for a web page, that says it has no data.

    Raise UnreadableError for an error page, and return None for any other content.
    """
    words = " ".join(content.page_text.split())
    if BAN in words.upper() or (MAINTENANCE in words and len(words) < _SHORT_PAGE):
        raise _error(words, content.part)
    if _NO_DATA.search(content.status or words or content.alert):
        return NO_ROWS if content.status else EMPTY_PAGE
    if content.alert and not words:
        raise _error(content.alert, content.part)
    return None


def _error(words: str, part: str) -> UnreadableError:
    return UnreadableError(
        Message("this is an error page, which says {words}; download the table again", words=quoted(words)), part
    )

"""What the exchanges' sites say in place of a table: that there are no rows, or that something went wrong."""

import re

from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.formats.cells import key
from contract_lifecycle.readers.formats.containers import Content
from contract_lifecycle.readers.formats.faults import UnreadableError, quoted

NO_ROWS, EMPTY_PAGE = Message("a reply with no rows"), Message("a page with no rows")
BAN = "FOR SECURITY REASONS"
MAINTENANCE = "維護"
_NONE = re.compile("沒有符合條件的資料|無相關資料|查無資料")
_SHORT = 500  # characters, which a page with any content exceeds


def check_status(content: Content) -> None:
    if key(content.status) not in ("", "ok") and not _NONE.search(content.status):
        raise _error(content.status, content.part)


def without_table(content: Content) -> Message | None:
    """The kind of a reply that says it has no rows, and else None. Raises UnreadableError for an error page."""
    words = " ".join(content.words.split())
    if BAN in words.upper() or (MAINTENANCE in words and len(words) < _SHORT):
        raise _error(words, content.part)
    if _NONE.search(content.status or words or content.alert):
        return NO_ROWS if content.status else EMPTY_PAGE
    if content.alert and not words:
        raise _error(content.alert, content.part)
    return None


def _error(words: str, part: str) -> UnreadableError:
    return UnreadableError(
        Message("this is an error page, which says {words}; download the table again", words=quoted(words)), part
    )

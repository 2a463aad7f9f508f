"""The queries that read the feed. They read the feed itself, and the tables only to look up a name."""

import time
from collections.abc import Iterator, Sequence

from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections import stream
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.queries.common import names
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Named
from contract_lifecycle.replay.feed import reading
from contract_lifecycle.replay.feed.entries import FeedEntry, Page, StoredEntry
from contract_lifecycle.replay.store_view import StoreView

POLL_SECONDS = 0.2  # how often a waiting follower looks for new entries
ENTRIES_PER_PAGE = 500


class FeedReader:
    """One follower's place in the feed. Each page moves it on."""

    def __init__(self, view: StoreView, name: Named | None, after: int) -> None:
        self._feed, self._position = view.store.feed, arguments.feed_position(after)
        view.store.log.check_exists()
        self._name: Name = names.resolve(view, name)

    def next_page(self, limit: int = ENTRIES_PER_PAGE) -> Page:
        page = reading.page(self._feed, self._name, self._position, limit)
        self._position = page.resume_after
        return page

    def to_the_end(self) -> Iterator[StoredEntry]:
        """Yield every further entry, up to the end of a publication, holding only a page of them at a time."""
        while True:
            page = self.next_page()
            yield from page.entries
            if page.resume_after == page.last:
                return

    def typed(self, entry: StoredEntry) -> FeedEntry:
        return reading.typed(self._feed, entry)


def list_entries(
    view: StoreView, name: Named | None = None, after: int = 0, limit: int | None = None, wait: float = 0
) -> list[FeedEntry]:
    """Return the entries after a position. If there are none, wait up to `wait` seconds for some."""
    reader, most = FeedReader(view, name, after), arguments.most_entries(limit)
    deadline = time.monotonic() + arguments.seconds_to_wait(wait)
    while True:
        found = list(map(reader.typed, reader.next_page(most).entries if most else reader.to_the_end()))
        if found or (left := deadline - time.monotonic()) <= 0:
            return found
        time.sleep(min(POLL_SECONDS, left))


def translatable_texts(view: StoreView, entries: Sequence[FeedEntry]) -> dict[str, Message]:
    """Return the message for each English sentence of the entries that the tables still have.

    The feed holds only English, so this is the way to show an entry in another language.
    """
    underlyings = {entry.underlying for entry in entries}
    return view.ask(lambda t: stream.messages_by_english(t, underlyings), [])

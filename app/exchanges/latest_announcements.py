"""What `sync` fetches to learn of halts: TAIFEX's announcements, with their linked notices.

None of these can fail a sync, since a mirror may serve only the tables of actions and contracts. A failure is a
warning, and the next sync asks again.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta

from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.exchanges.answers import Backfilled
from contract_lifecycle.exchanges.history import announcements, tables
from contract_lifecycle.exchanges.history.asking import BackfillContext
from contract_lifecycle.exchanges.history.fetcher import Fetcher
from contract_lifecycle.exchanges.history.receipts import Finished
from contract_lifecycle.exchanges.history.tables import TableRequest
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.journal import fetches

# A linked notice that does not come is asked for until this long after it took effect and its link was recorded. After
# that only `backfill` asks, so that a dead link does not warn for ever.
_LINK_IS_TRIED_FOR = timedelta(days=30)


def fetch_announcements(context: BackfillContext, start: date | None, today: date) -> list[Backfilled[Message]]:
    """Fetch the feed, then the index for the days from `start` that no feed has reached, and then linked notices."""
    finished: Finished = context.store.read_if_any(fetches.receipts) or defaultdict(int)

    def stages() -> Iterator[list[TableRequest]]:
        yield [TableRequest(tables.FEED, today, today)]
        if context.hosts["TAIFEX"].closed:
            return
        read = finished[tables.FEED.name, None] | finished[tables.INDEX.name, None]
        yield announcements.index_requests(day_sets.between(min(start or today, today), today) & ~read, today)
        links = context.store.read_if_any(lambda t: list(announcements.linked_notices(t))) or []
        wanted = (
            request for request, _, recorded in links if today - max(request.start, recorded) <= _LINK_IS_TRIED_FOR
        )
        yield announcements.unfinished(wanted, finished)

    return Fetcher(context, finished, today).run(stages())

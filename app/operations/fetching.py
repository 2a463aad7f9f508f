"""Fetching from the exchanges: `sync` for today's tables, `backfill` for their history, and `probe` as a test."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from contract_lifecycle.domain.model.calendar import FIRST_DAY
from contract_lifecycle.exchanges.answers import Backfilled, Probed, Synced
from contract_lifecycle.language.messages import Message
from contract_lifecycle.operations.feed import publish_after_a_write
from contract_lifecycle.queries.common import names
from contract_lifecycle.readers.extras import require
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Day, File, Named
from contract_lifecycle.replay.store import Store
from contract_lifecycle.replay.store_view import StoreView

TIMEOUT, RETRIES = 30, 3
# `probe` is less patient by default than `sync`, so that a silent host costs it a minute and not four.
PROBE_TIMEOUT, PROBE_RETRIES = 15.0, 1
_FETCHING = Message("Fetching the exchanges' tables")


class FetchOptions(NamedTuple):
    """The arguments that `sync`, `backfill` and `probe` share."""

    urls: Mapping[str, str] | None  # Base URLs to use in place of the exchanges' own, by exchange.
    # The folder in which the exchanges' raw replies are kept. None means the store's evidence folder.
    evidence: File | None
    timeout: float
    retries: int
    pace: float | None  # The seconds to leave between requests to one host. None means each host's default.
    user_agent: str | None
    by: str | None = None


def sync(store: Store, options: FetchOptions) -> list[Synced[Message]]:
    require("sync", _FETCHING)
    # Imported here because they need the `sync` extra.
    from contract_lifecycle.exchanges import sync as todays_tables
    from contract_lifecycle.exchanges.client import Client
    from contract_lifecycle.exchanges.raw_replies import RawReplies

    urls = _urls_of_apis_and_sites(options)
    with Client(options.timeout, options.retries, options.user_agent) as client:
        replies = RawReplies(store.log.source_copies(options.evidence))
        synced = todays_tables.sync(store, urls, client, options.pace, replies, arguments.recorder(options.by))
    publish_after_a_write(store)
    return synced


def probe(store: Store, options: FetchOptions) -> list[Probed[Message]]:
    """Test the exchanges' endpoints. The store is never opened: it only says where the replies are kept by default."""
    require("sync", _FETCHING)
    # Imported here because they need the `sync` extra.
    from contract_lifecycle.exchanges.client import Client
    from contract_lifecycle.exchanges.probe import probe as endpoints
    from contract_lifecycle.exchanges.raw_replies import RawReplies

    urls = _urls_of_apis_and_sites(options)
    with Client(options.timeout, options.retries, options.user_agent) as client:
        replies = RawReplies(store.log.source_copies(options.evidence))
        return endpoints.probe(urls, client, options.pace, replies, arguments.today(), store.progress)


def _urls_of_apis_and_sites(options: FetchOptions) -> Mapping[str, str]:
    # Imported here because they need the `sync` extra.
    from contract_lifecycle.exchanges.api_tables import API_KEYS
    from contract_lifecycle.exchanges.history.tables import WEB_KEYS

    urls = options.urls or {}
    arguments.check_among(urls, [*API_KEYS.values(), *WEB_KEYS.values()], Message("exchange"))
    return urls


def backfill(
    view: StoreView,
    companies: Iterable[Named] | Named | None,
    start: Day | None,
    end: Day | None,
    only: Iterable[str] | str | None,
    again: bool,
    dry_run: bool,
    options: FetchOptions,
    say: Callable[[Message], None],
) -> list[Backfilled[Message]]:
    """Fetch and record the history that the store lacks.

    `say` is called with a forecast of the work, and then with a line for each batch that has been recorded.
    """
    require("sync", _FETCHING)
    # Imported here because they need the `sync` extra.
    from contract_lifecycle.exchanges.client import Client
    from contract_lifecycle.exchanges.history import backfill as history
    from contract_lifecycle.exchanges.history import tables
    from contract_lifecycle.exchanges.history.asking import BackfillContext
    from contract_lifecycle.exchanges.history.plan import BackfillRequest
    from contract_lifecycle.exchanges.raw_replies import RawReplies

    store, urls = view.store, options.urls or {}
    kinds, today = arguments.as_list(only) or arguments.BACKFILL_KINDS, arguments.today()
    arguments.check_among(kinds, arguments.BACKFILL_KINDS, Message("kind of table"))
    arguments.check_among(urls, tables.WEB_KEYS.values(), Message("exchange"))
    first, last = arguments.period(arguments.day(start, FIRST_DAY), min(arguments.day(end, today), today))
    given = [names.as_text(view, name) for name in arguments.as_list(companies)]
    for name in given:
        arguments.check_not_empty(name, Message("leave it out to fetch the whole market"))
    wanted = [names.resolve(view, name).text for name in given] if store.log.exists() else given
    request = BackfillRequest(wanted, max(first, FIRST_DAY), last, kinds, today, again)
    with Client(options.timeout, options.retries, options.user_agent) as client:
        hosts, replies = tables.hosts(urls, options.pace), RawReplies(store.log.source_copies(options.evidence))
        context = BackfillContext(store, client, hosts, replies, arguments.recorder(options.by))
        fetched = history.backfill(context, request, dry_run, say)
    # Each batch of old facts rewrites the past, so publishing after each would only fill the feed with withdrawals.
    if not dry_run:
        publish_after_a_write(store)
    return fetched

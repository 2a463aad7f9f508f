"""What `sync` fetches from the exchanges' web sites: the days that it missed, delistings, and new products' sizes."""

from collections.abc import Iterable, Mapping
from datetime import date

from contract_lifecycle.domain.facts.base import Publisher
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.identifiers.symbols import Symbol
from contract_lifecycle.exchanges.answers import Backfilled
from contract_lifecycle.exchanges.api_tables import API_KEYS
from contract_lifecycle.exchanges.client import Host, given_base_url
from contract_lifecycle.exchanges.history import tables
from contract_lifecycle.exchanges.history.asking import BackfillContext
from contract_lifecycle.exchanges.history.fetcher import Fetcher
from contract_lifecycle.exchanges.history.plan import BackfillRequest, Plan
from contract_lifecycle.exchanges.history.tables import TableRequest
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections import contracts
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.journal import fetches
from contract_lifecycle.readers.drafts import Reading
from contract_lifecycle.readers.users.arguments import BACKFILL_KINDS
from contract_lifecycle.replay.store import Store


def web_hosts(urls: Mapping[str, str], pace: float | None) -> dict[Publisher, Host]:
    """Return the hosts of the exchanges' web sites.

    A user who points `sync` at their own server does not expect it to contact an exchange as well. So if any API's
    address was given, each web site whose address was not given is closed to requests.
    """
    hosts = tables.hosts(urls, pace)
    redirected = any(given_base_url(urls, key) for key in API_KEYS.values())
    for name, key in tables.WEB_KEYS.items():
        if redirected and not given_base_url(urls, key):
            hosts[name].closed = Message("an API's address was given, and LIFECYCLE_{key}_URL was not", key=key.upper())
    return hosts


def first_day_kept_up(store: Store) -> date | None:
    """Return the day of the store's first `sync` or `backfill`, or None if there has been none.

    `sync` keeps asking for each day that it has missed since then, until that day's tables have come.
    """

    def query(t: Tables) -> date | None:
        reported = [fetches.reported_days(t, source) for source in fetches.SYNCED_REPORTS.values()]
        listed = fetches.receipts(t)[tables.LIST.name, None]
        firsts = [day_sets.first(found) + DAY for found in reported if found]
        if listed:
            firsts.append(day_sets.first(listed))
        return min([*firsts, *fetches.covered_until(t, "ContractAdj")], default=None)

    return store.read_if_any(query)


def fetch_missing_sizes(
    context: BackfillContext, readings: Iterable[Reading], today: date
) -> list[Backfilled[Message]]:
    """Fetch TAIFEX's web list of underlyings if a product's size is unknown. The API's lists give no sizes."""
    facts = [fact for reading in readings for _, fact in reading.facts_by_row()]
    named = {Symbol(fact.terms()["symbol"]).prefix for fact in facts if fact.event == "in_list"}
    named |= {prefix for fact in facts if (prefix := getattr(fact, "prefix", None))}
    sized = context.store.read_if_any(lambda t: contracts.sized_prefixes(t.db, today)) or set()
    if named <= sized:
        return []
    return Fetcher(context, {(tables.LIST.name, None): 0}, today).run([[TableRequest(tables.LIST, today, today)]])


def fetch_missed_days(
    context: BackfillContext, start: date | None, as_of: date | None, today: date
) -> list[Backfilled[Message]]:
    """Backfill the days from `start` through yesterday that have not been fetched.

    Even if no day was missed, fetch the tables of delistings, since the APIs do not have both TWSE's and TPEx's.

    `as_of` is the day that today's tables speak for. A table of actions bears no date and may be as stale as they are,
    so none is fetched for a later day, or at all if `as_of` is None.
    """
    end = min(today - DAY, as_of or today)
    if start and start <= end:
        left_out = {"products", "announcements"} | (set() if as_of else {"actions"})
        request = BackfillRequest((), start, end, set(BACKFILL_KINDS) - left_out, today)
    elif context.hosts["TWSE"].closed and context.hosts["TPEx"].closed:
        return []
    else:
        request = BackfillRequest((), today, today, {"delistings"}, today)
    plan = Plan(context.store, request)
    return Fetcher(context, plan.finished, today).run(plan.stages())

"""What `sync` fetches from the exchanges' web sites: the days that it missed, delistings, and new products' sizes."""

from collections.abc import Iterable, Mapping
from datetime import date

from contract_lifecycle.domain.facts.base import Publisher
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.symbols import Symbol
from contract_lifecycle.exchanges.answers import Backfilled
from contract_lifecycle.exchanges.client import Host, chosen
from contract_lifecycle.exchanges.history import tables
from contract_lifecycle.exchanges.history.fetcher import BackfillContext, Fetcher
from contract_lifecycle.exchanges.history.plan import SYNCED_REPORTS, BackfillRequest, Plan
from contract_lifecycle.exchanges.history.tables import TableRequest
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections import contracts
from contract_lifecycle.projections.journal import fetches
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.readers.drafts import Reading
from contract_lifecycle.readers.users.arguments import BACKFILL_KINDS
from contract_lifecycle.replay.store import Store


def web_hosts(urls: Mapping[str, str], pace: float | None) -> dict[Publisher, Host]:
    """Whoever sends `sync` to a server of their own does not expect it to go to an exchange as well."""
    hosts = tables.hosts(urls, pace)
    redirected = any(chosen(urls, name.lower()) for name in hosts)
    for name, key in tables.WEB_KEYS.items():
        if redirected and not chosen(urls, key):
            hosts[name].closed = Message("an API's address was given, and LIFECYCLE_{key}_URL was not", key=key.upper())
    return hosts


def first_day_kept_up(store: Store) -> date | None:
    """That of the first `sync` or `backfill`. A day after it that was missed is tried until it has come."""

    def query(t: Tables) -> date | None:
        reported = [fetches.reported_days(t, source) for source in SYNCED_REPORTS.values()]
        listed = fetches.receipts(t)[tables.LIST.name, None]
        firsts = [day_sets.first(found) + DAY for found in reported if found] + [day_sets.first(listed)] * bool(listed)
        return min([*firsts, *fetches.covered_until(t, "ContractAdj")], default=None)

    return store.read_if_any(query)


def sizes(means: BackfillContext, readings: Iterable[Reading], today: date) -> list[Backfilled[Message]]:
    """The API's lists give none."""
    facts = [event for reading in readings for _, event in reading.facts_by_row()]
    named = {Symbol(event.terms()["symbol"]).prefix for event in facts if event.event == "in_list"}
    named |= {prefix for event in facts if (prefix := getattr(event, "prefix", None))}
    sized = means.store.read_if_any(lambda t: contracts.sized_prefixes(t.db, today)) or set()
    if named <= sized:
        return []
    return Fetcher(means, {(tables.LIST.name, None): 0}, today).through([[TableRequest(tables.LIST, today, today)]])


def missed_days(means: BackfillContext, start: date | None, today: date) -> list[Backfilled[Message]]:
    """With none missed, the tables of delistings still have news: no API has them both."""
    if start and start < today:
        wish = BackfillRequest((), start, today - DAY, set(BACKFILL_KINDS) - {"products"}, today)
    elif means.hosts["TWSE"].closed and means.hosts["TPEx"].closed:
        return []
    else:
        wish = BackfillRequest((), today, today, {"delistings"}, today)
    plan = Plan(means.store, wish)
    return Fetcher(means, plan.finished, today).through(plan.stages())

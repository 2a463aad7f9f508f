"""The blocks of a panel in which each day's rows use only what had been announced by that day."""

import pickle
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from datetime import date
from functools import partial
from itertools import chain

from contract_lifecycle.domain.facts.stored.streams import is_of_a_prefix
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.spool import Spool
from contract_lifecycle.projections import contracts
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.coverage.whole_market import MarketDays, Products
from contract_lifecycle.projections.journal import families
from contract_lifecycle.replay.store_view import StoreView
from contract_lifecycle.replay.workers.journal_jobs import JournalJobs
from contract_lifecycle.research.panel import family_runs, knowledge
from contract_lifecycle.research.panel.blocks import Block, Interval, block_of, from_tables, row_count

# Few, since a gap's wording can change with every day, and then each row is an interval of its own.
_DAYS_IN_A_BLOCK = 125


def blocks(view: StoreView, name: Name, days: Sequence[date], check_rows: Callable[[int], None]) -> Iterator[Block]:
    """Yield the days' blocks in order. `check_rows` is given a count that the rows have reached, and may raise."""
    periods = view.ask(lambda t: list(knowledge.split_into_periods(t, view.fact_loader(t).market_records, days)), [])
    for own_days in periods:
        then = view.as_known(None, own_days[-1])
        if then.calendar.is_open(own_days[0]):
            yield from then.ask(partial(_of_a_period, then, name, own_days, check_rows), [], own_days[-1])
        else:
            yield then.ask(partial(_of_a_day_taken_as_closed, name, own_days), [name.stream], own_days[-1])


def _of_a_day_taken_as_closed(name: Name, days: Sequence[date], t: Tables) -> Block:
    """Return the block of one day on which the market opened, though that had not been announced."""
    block = from_tables(t, name, days)
    closed = [interval._replace(contract=contracts.when_closed(interval.contract)) for interval in block.intervals]
    return block._replace(intervals=closed)


def _of_a_period(
    view: StoreView, name: Name, days: Sequence[date], check_rows: Callable[[int], None], t: Tables
) -> Iterator[Block]:
    """Work out a period's rows a family at a time, and return its blocks, which no longer need the store."""
    loader = view.fact_loader(t)
    t = t._replace(calendar=loader.calendar)
    every_family = families.families(t.journal, [name.stream] if name.stream else None)
    # Most companies in the exchanges' tables never had a contract, and so no prefix.
    wanted = [family for family in every_family if any(map(is_of_a_prefix, family))]
    work = partial(family_runs.rows_of, knowledge.period_of(t, loader.market_records, days), name)
    spool, count, with_options, owned = Spool[list[Interval]](pickle), 0, 0, dict[str, day_sets.DaySet]()
    with closing(JournalJobs(t, loader, view.store.workers)) as jobs:
        for done, rows in enumerate(jobs.map(work, wanted)):
            view.store.progress(Message("Folding"), done, len(wanted))
            check_rows(count := count + row_count(rows.intervals))
            owned |= rows.owned
            for first, stop in {(first, stop) for first, stop, contract in rows.intervals if contract.kind == "option"}:
                with_options |= day_sets.between(days[first], days[stop - 1])
            for offset, intervals in _by_block(rows.intervals).items():
                spool.append(intervals, offset)
    market = None if name.text else MarketDays(t, days[0], days[-1], Products(owned, with_options))
    empty = {at: block_of(days[at : at + _DAYS_IN_A_BLOCK], [], market) for at in range(0, len(days), _DAYS_IN_A_BLOCK)}
    # The intervals of one underlying and day are in order already, and a sort leaves them so.
    return (
        block._replace(intervals=sorted(chain(*spool.read(offset)), key=lambda interval: interval.contract.underlying))
        for offset, block in empty.items()
    )


def _by_block(intervals: Sequence[Interval]) -> dict[int, list[Interval]]:
    """Cut the intervals at the ends of blocks, and return them by the place of their block's first day."""
    found = defaultdict(list)
    for first, stop, contract in intervals:
        for offset in range(first - first % _DAYS_IN_A_BLOCK, stop, _DAYS_IN_A_BLOCK):
            found[offset].append(Interval(max(first - offset, 0), min(stop - offset, _DAYS_IN_A_BLOCK), contract))
    return found

"""The facts that a fetch gives besides the table's rows: its coverage and its receipt.

A receipt is a `fetched` fact. It marks some days of a table as finished, so that they are not asked for again.
"""

from collections.abc import Iterator, MutableMapping
from datetime import date, timedelta

from contract_lifecycle.domain.facts.coverage import Complete, Fetched
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.exchanges.history import tables
from contract_lifecycle.exchanges.history.tables import TableRequest
from contract_lifecycle.readers.drafts import Reading

# The days that need not be fetched again, by the table's name and, for one company's page, the company's code.
Finished = MutableMapping[tuple[str, str | None], DaySet]
# A news halt with no resumption keeps its days from being finished for this long. After that, we stop expecting one.
_LONGEST_NEWS_HALT = timedelta(days=60)


def coverage(request: TableRequest, finished: Finished) -> Iterator[Complete]:
    """Yield the claims of coverage that a fetched table of actions supports.

    If an exchange splits one kind of action over two tables, only the days fetched from both are covered.
    """
    table = request.table
    if table in tables.ACTIONS:
        covered = day_sets.between(request.start, request.end)
        for other in tables.ACTIONS:
            if other != table and (other.publisher, other.actions) == (table.publisher, table.actions):
                covered &= finished[other.name, None]
        for start, end in day_sets.runs(covered):
            yield Complete(event="complete", date=start, until=end, actions=table.actions, publisher=table.publisher)


def receipt(request: TableRequest, reading: Reading, today: date) -> Fetched | None:
    """Return the fact that marks the request's days as finished, or None if no day is finished yet.

    Today's rows may still be to come, so most tables are finished only through yesterday.
    """
    table, has_rows = request.table, bool(reading.facts)
    if table in (tables.HOLIDAYS, tables.TRADED_DAYS) and not has_rows:
        return None
    is_final = table.request_period == "now" or (has_rows and table.request_period in ("a day", "a year"))
    open_halts = (day - DAY for day in _unended_halts(reading) if today - day < _LONGEST_NEWS_HALT)
    until = request.end if is_final else min(request.end, today - DAY, *open_halts)
    # TPEx's table also lists coming delistings, so today counts as finished, and it is fetched once a day.
    if table == tables.TPEX_DELISTINGS:
        until = min(request.end, today)
    if until < request.start:
        return None
    table_terms = {"table": table.name, "code": request.code, "publisher": table.publisher}
    return Fetched.model_validate({"event": "fetched", "date": request.start, "until": until} | table_terms)


def _unended_halts(reading: Reading) -> Iterator[date]:
    """Return the first day of each news halt in the table whose row gives no resumption."""
    ended = {where for where, fact in reading.facts if fact.event == "resume"}
    return (fact.date for where, fact in reading.facts if fact.event == "news_halt" and where not in ended)

"""What a fetch proves beside its rows: the days that it covers, and that they need not be asked for again."""

from collections.abc import Iterator, MutableMapping
from datetime import date, timedelta

from contract_lifecycle.domain.facts.coverage import Complete, Fetched
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.exchanges.history import tables
from contract_lifecycle.exchanges.history.tables import TableRequest
from contract_lifecycle.readers.drafts import Reading

Finished = MutableMapping[tuple[str, str | None], DaySet]
_LONGEST_NEWS_HALT = timedelta(days=60)  # after which one with no end is taken to have none


def coverage(request: TableRequest, finished: Finished) -> Iterator[Complete]:
    """Where a kind of action has two tables, only the days that both have come for."""
    table = request.table
    if table in tables.ACTIONS:
        covered = day_sets.between(request.start, request.end)
        for other in tables.ACTIONS:
            if other != table and (other.publisher, other.actions) == (table.publisher, table.actions):
                covered &= finished[other.name, None]
        for start, end in day_sets.runs(covered):
            yield Complete(event="complete", date=start, until=end, actions=table.actions, publisher=table.publisher)


def receipt(request: TableRequest, reading: Reading, today: date) -> Fetched | None:
    """Today's rows may be yet to come, so most tables are finished only up to yesterday."""
    table, has_rows = request.table, bool(reading.facts)
    if table in (tables.HOLIDAYS, tables.TRADED_DAYS) and not has_rows:
        return None
    is_final = table.spans == "now" or (has_rows and table.spans in ("a day", "a year"))
    open_halts = (day - DAY for day in _unended_halts(reading) if today - day < _LONGEST_NEWS_HALT)
    until = request.end if is_final else min(request.end, today - DAY, *open_halts)
    if table == tables.TPEX_DELISTINGS:  # it has the coming ones too, so once a day is enough
        until = min(request.end, today)
    if until < request.start:
        return None
    whose = {"table": table.name, "code": request.code, "publisher": table.publisher}
    return Fetched.model_validate({"event": "fetched", "date": request.start, "until": until} | whose)


def _unended_halts(reading: Reading) -> Iterator[date]:
    ended = {where for where, event in reading.facts if event.event == "resume"}
    return (event.date for where, event in reading.facts if event.event == "news_halt" and where not in ended)

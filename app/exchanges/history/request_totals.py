"""Summing up a backfill's hundreds of requests in a few lines: totals by table, and failures by cause."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date

from contract_lifecycle.exchanges.answers import Backfilled
from contract_lifecycle.language.messages import Figure, Message


@dataclass(frozen=True, slots=True)
class Tally:
    """The totals of all the requests to one table that ended with the same status."""

    table: str
    start: date
    end: date
    status: str
    requests: int
    new: int


def tallies(rows: Iterable[Backfilled[Message]]) -> list[Tally]:
    alike = defaultdict(list)
    for row in rows:
        alike[row.table, row.status].append(row)
    return [
        Tally(
            table, min(r.start for r in group), max(r.end for r in group), status, len(group), sum(r.new for r in group)
        )
        for (table, status), group in alike.items()
    ]


def fetch_faults(rows: Iterable[Backfilled[Message]]) -> Iterator[Message]:
    """Yield one message for each distinct error, naming the first request that had it and counting the others."""
    by_error = defaultdict(list)
    for row in rows:
        if row.error:
            by_error[row.error].append(row)
    for error, (first, *others) in by_error.items():
        figures: dict[str, Figure] = {
            "table": first.table,
            "whose": Message(" of {underlying}", underlying=first.underlying) if first.underlying else "",
            "days": first.start,
            "more": Message(", or from {count:,} more", count=len(others)) if others else "",
            "error": error,
        }
        if first.start != first.end:
            figures["days"] = Message("{start} to {end}", start=first.start, end=first.end)
        if first.new or first.known:
            yield Message("only a part was recorded from {table}{whose} for {days}{more}: {error}", **figures)
        else:
            yield Message("nothing was recorded from {table}{whose} for {days}{more}: {error}", **figures)

"""A backfill's hundreds of requests, in a few lines."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date

from contract_lifecycle.exchanges.answers import Backfilled
from contract_lifecycle.language.messages import Figure, Message


@dataclass(frozen=True, slots=True)
class Tally:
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
        Tally(table, min(r.start for r in of), max(r.end for r in of), status, len(of), sum(r.new for r in of))
        for (table, status), of in alike.items()
    ]


def fetch_faults(rows: Iterable[Backfilled[Message]]) -> Iterator[Message]:
    """A line for each cause."""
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

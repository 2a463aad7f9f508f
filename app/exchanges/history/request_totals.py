"""A backfill's hundreds of requests, in a few lines."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date

from contract_lifecycle.exchanges.answers import Backfilled
from contract_lifecycle.language.phrases import phrase


@dataclass(frozen=True, slots=True)
class Tally:
    table: str
    start: date
    end: date
    status: str
    requests: int
    new: int


def tallies(rows: Iterable[Backfilled]) -> list[Tally]:
    alike = defaultdict(list)
    for row in rows:
        alike[row.table, row.status].append(row)
    return [
        Tally(table, min(r.start for r in of), max(r.end for r in of), status, len(of), sum(r.new for r in of))
        for (table, status), of in alike.items()
    ]


def fetch_faults(rows: Iterable[Backfilled]) -> Iterator[str]:
    """A line for each cause."""
    by_error = defaultdict(list)
    for row in rows:
        if row.error:
            by_error[row.error].append(row)
    for error, (first, *others) in by_error.items():
        days = str(first.start)
        if first.start != first.end:
            days = phrase("{start} to {end}", start=first.start, end=first.end)
        whose = phrase(" of {underlying}", underlying=first.underlying) if first.underlying else ""
        more = phrase(", or from {count:,} more", count=len(others)) * bool(others)
        what = {"table": first.table, "whose": whose, "days": days, "more": more}
        if first.new or first.known:
            yield phrase("only a part was recorded from {table}{whose} for {days}{more}: {error}", **what, error=error)
            continue
        yield phrase("nothing was recorded from {table}{whose} for {days}{more}: {error}", **what, error=error)

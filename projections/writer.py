"""Writing the tables: a copy of the log, and what the fold makes of it."""

import json
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from functools import lru_cache
from typing import Any

from sqlite_utils import Database

from contract_lifecycle.domain import spans
from contract_lifecycle.domain.amounts import plain
from contract_lifecycle.domain.answers import Rights
from contract_lifecycle.domain.calendar import DAY, FIRST_DAY, Calendar
from contract_lifecycle.domain.market import Market
from contract_lifecycle.domain.records import MARKET, Record, canonical, fact_key, streams_of
from contract_lifecycle.projections.checkpoint import State
from contract_lifecycle.projections.schema import COLUMNS

_amount = lru_cache(maxsize=4096)(plain)
_day = lru_cache(maxsize=8192)(date.isoformat)


def _insert(db: Database, table: str, rows: Iterable[tuple[Any, ...]], verb: str = "INSERT") -> None:
    # Table.insert_all inspects every value, which costs more than the whole fold.
    db.conn.executemany(f"{verb} INTO {table} VALUES ({','.join('?' * len(COLUMNS[table].split()))})", rows)


def add_records(db: Database, records: Iterable[Record]) -> set[str]:
    """Copy records in, and return their streams."""
    streams: set[str] = set()
    links: set[tuple[str, str]] = set()

    def rows() -> Iterator[tuple[Any, ...]]:
        for r in records:
            name, terms = r.event.event, r.event.terms()
            streams.add(r.stream)
            for other in {r.stream, *streams_of(name, terms)} if name != "retraction" else ():
                links.update(((r.stream, other), (other, r.stream)))
            yield (
                *(r.position, r.id, r.stream, terms.get("underlying"), name, terms["date"], r.recorded_at),
                *(r.recorded_by, r.source, r.source_sha256, r.supersedes, r.reason),
                *(canonical(terms), fact_key(name, terms), r.digest),
            )

    _insert(db, "events", rows())
    _insert(db, "links", sorted(link for link in links if MARKET not in link), "INSERT OR IGNORE")
    return streams


def write_state(db: Database, state: State) -> None:
    db.execute("DELETE FROM state")
    _insert(db, "state", [state])


def write_days(db: Database, calendar: Calendar, horizon: date) -> None:
    days = (FIRST_DAY + DAY * count for count in range((horizon - FIRST_DAY).days + 1))
    db.execute("DELETE FROM days")
    _insert(db, "days", ((day.isoformat(), calendar.is_open(day), day > calendar.known_until) for day in days))


def write_family(db: Database, streams: Collection[str], market: Market) -> None:
    """Replace every row that these streams gave."""
    for stream in streams:
        for table in ("spans", "adjustments", "underlyings"):
            db.execute(f"DELETE FROM {table} WHERE underlying = ?", [stream])
        db.execute("DELETE FROM problems WHERE stream = ?", [stream])
    _insert(db, "spans", _span_rows(market))
    _insert(db, "adjustments", _adjustment_rows(market))
    registry = market.registry
    underlyings = (
        (code, registry.names.get(code), " ".join(sorted(named))) for code, named in registry.products.items()
    )
    _insert(db, "underlyings", underlyings)
    problems = (
        (p.kind, _day(p.date), p.underlying, p.message, " ".join(p.event_ids), p.source, min(streams))
        for p in dict.fromkeys(market.problems)
    )
    _insert(db, "problems", problems)


def _span_rows(market: Market) -> Iterator[tuple[Any, ...]]:
    known_until = market.calendar.known_until
    for series in market.series:
        for start, end, step, rights, last_day, status, listings, reason, equity, factor, paid, ended in spans.spans(
            market, series
        ):
            yield (
                series.id,
                step.product.underlying,
                step.symbol,
                series.month,
                step.product.kind,
                _day(start),
                _day(end),
                _amount(step.deliverable.shares),
                _amount(step.deliverable.cash),
                _rights_json(rights),
                _amount(spans.multiplier(series, step)),
                last_day and _day(last_day),
                status,
                int(listings),
                reason,
                "published" if step.published else "derived",
                int(series.last_day > known_until),
                _amount(equity),
                _amount(factor),
                _amount(paid),
                ended,
            )


@lru_cache(maxsize=256)
def _rights_json(rights: tuple[Rights, ...] | None) -> str | None:
    if rights is None:
        return None
    return json.dumps(
        [
            {
                "quantity": plain(right.quantity),
                "subscription_price": plain(right.subscription_price),
                "price_date": right.price_date and _day(right.price_date),
                "value": plain(right.value),
            }
            for right in rights
        ]
    )


def _adjustment_rows(market: Market) -> Iterator[tuple[Any, ...]]:
    for a, to_underlying, cash_per_share, ratio in spans.adjustments(market):
        yield (
            *(_day(a.date), a.underlying, a.from_symbol, a.to_symbol, " ".join(a.months)),
            *(_amount(a.shares), _amount(a.cash), _amount(a.equity_adjustment), a.basis, a.what),
            *(" ".join(a.event_ids), to_underlying, _amount(cash_per_share), _amount(ratio)),
        )

"""Lifecycle events as the rows of a table: one for each series, or one for the months of a symbol that stand alike."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from contract_lifecycle.domain.lifecycle import AdjustedEntry, EventType, LifecycleEvent, SeriesEntry, SeriesStatus
from contract_lifecycle.domain.model.deliverable import Also, Rights, terms_by_name
from contract_lifecycle.domain.model.symbols import Kind
from contract_lifecycle.language.messages import Message


@dataclass(frozen=True, slots=True)
class StreamRow:
    """For CSV and workbooks. It has the columns of the SQL view."""

    id: str
    underlying: str
    date: dt.date
    order: int
    type: EventType
    series_id: str
    series_underlying: str
    symbol: str
    month: str
    kind: Kind
    shares: Decimal | None
    cash: Decimal | None
    rights: tuple[Rights, ...] | None
    also: Also
    multiplier: Decimal | None
    last_trading_day: dt.date | None
    status: SeriesStatus
    new_listings: bool
    from_symbol: str | None  # only an adjustment has this and the next
    equity_adjustment: Decimal | None
    what: Message
    rules: tuple[Message, ...]
    event_ids: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class StreamLine:
    """For people."""

    date: dt.date
    underlying: str
    type: EventType
    from_symbol: str | None
    symbol: str
    months: tuple[str, ...]
    shares: Decimal | None
    cash: Decimal | None
    rights: tuple[Rights, ...] | None
    also: Also
    equity_adjustment: Decimal | None
    status: SeriesStatus
    new_listings: bool
    what: Message


def rows(events: Iterable[LifecycleEvent[Message]]) -> list[StreamRow]:
    return [
        StreamRow(
            id=event.id,
            underlying=event.underlying,
            date=event.date,
            order=event.order,
            type=event.type,
            series_id=series.series_id,
            series_underlying=series.underlying,
            month=series.month,
            kind=series.kind,
            multiplier=series.multiplier,
            last_trading_day=series.last_trading_day,
            what=event.what,
            rules=event.rules,
            event_ids=event.event_ids,
            **_standing(series),
        )
        for event in events
        for series in event.series
    ]


def lines(event: LifecycleEvent[Message]) -> list[StreamLine]:
    months = defaultdict(list)
    for series in event.series:
        line = StreamLine(event.date, event.underlying, event.type, months=(), what=event.what, **_standing(series))
        months[line].append(series.month)
    return [replace(line, months=tuple(found)) for line, found in months.items()]


def _standing(series: SeriesEntry) -> dict[str, Any]:
    """The fields that both kinds of row have."""
    adjusted = series if isinstance(series, AdjustedEntry) else None
    return terms_by_name(series.deliverable) | {
        "symbol": series.symbol,
        "status": series.status,
        "new_listings": series.new_listings,
        "from_symbol": adjusted and adjusted.from_symbol,
        "equity_adjustment": adjusted and adjusted.equity_adjustment,
    }

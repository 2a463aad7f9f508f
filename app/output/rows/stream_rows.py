"""Lifecycle events as the rows of a table: a row for each series, or a line for months that have the same terms."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from contract_lifecycle.domain.lifecycle import AdjustedEntry, EventType, LifecycleEvent, SeriesEntry, SeriesStatus
from contract_lifecycle.domain.model.deliverable import Also, Rights, also_message, rights_message, terms_by_name
from contract_lifecycle.domain.model.identifiers import contract_codes
from contract_lifecycle.domain.model.identifiers.symbols import Kind
from contract_lifecycle.language.messages import Message, verbatim
from contract_lifecycle.output.rows.flat_terms import FlatTerms, flattened

Names = Mapping[str, str | None]  # Each underlying's short name, by its code.
_BLANK = verbatim("")


@dataclass(frozen=True, slots=True)
class StreamRow(FlatTerms):
    """One series of one lifecycle event, as a row of CSV or a workbook, with no list to unpack.

    The SQL view `stream` has the same columns, but its `rights` and `also` are JSON.
    """

    id: str
    """The id of the lifecycle event, which all of its rows share. A second source that agrees does not change it."""

    underlying: str
    """The code of the underlying whose stream has the event. For a merger, that is the company that merges away."""

    date: dt.date
    """The day on which the event takes effect. For `expired` and `delisted` it is the last trading day, and for `gone`
    the first day on which the series is not live."""

    order: int
    """The event's place among the events of its day. An event with a lower number applies first."""

    type: EventType
    """The type of the event, which says what happened to its series."""

    series_id: str
    """The id of the series, which stays the same through every rename and merger."""

    series_underlying: str
    """The code of the series' underlying after the event. After a merger, that is the successor."""

    symbol: str
    """The symbol that the series has after the event."""

    month: str
    """The delivery month, such as 202312, or 202609W4 for a weekly option."""

    kind: Kind
    """Whether the series is a future or an option."""

    shares: Decimal | None
    """The number of shares or ETF units that one contract delivers after the event. It is null if unknown."""

    cash: Decimal | None
    """The cash, in NT$, that one contract delivers in addition to its shares after the event. It is null if unknown."""

    rights: Message | None
    """The subscription rights that one contract delivers after the event, in words. It is empty if there are none, and
    null if the contract's earlier adjustments are unknown."""

    also: Message | None
    """Any second security, such as preferred shares from a merger, that one contract delivers after the event, in
    words. It is nearly always empty, and is null if the contract's earlier adjustments are unknown."""

    multiplier: Decimal | None
    """The number by which a price or a strike is multiplied to give NT$: a future's shares, or an option's standard
    size. It is null if unknown."""

    last_trading_day: dt.date | None
    """The last trading day as now expected, which a later closure or delisting can move. It is null while a news halt
    postpones the expiry."""

    status: SeriesStatus
    """Whether the series is `trading` or `halted` on the event's day, or `unknown` if the sources do not tell. It is
    `gone` only in a `gone` event, for a month that ended on an unknown day."""

    new_listings: bool
    """Whether the series' product may get new months on the event's day. It is false only while listings are suspended,
    and stays true during a halt."""

    from_symbol: str | None
    """The symbol that the series had before an `adjusted` event. It is null for any other type of event."""

    equity_adjustment: Decimal | None
    """The cash, in NT$, that an `adjusted` event credits to one long contract, or 0 if none is paid. It is null if
    unknown, and for any other type of event."""

    what: Message
    """The cause of the event in words, such as a dividend and the renames that followed from it."""

    rules: tuple[Message, ...]
    """The text of each rule of the exchange that was applied to give the event."""

    event_ids: tuple[str, ...]
    """The ids of the facts behind the event, as `events` lists them. A new month or an ordinary expiry needs no fact of
    its own, so it cites the fact that first showed the product."""

    name: str | None = field(kw_only=True)
    """The latest short name of `series_underlying`, such as 兆豐金. It is null if no source gives one."""

    code: str | None = field(kw_only=True)
    """The contract's code after the event, such as PV1J6. For an option, the code has no strike and uses the month
    letter of the calls. It is null for a weekly option."""


@dataclass(frozen=True, slots=True)
class StreamLine:
    """A line of the table that people read: the months of one event that share a symbol, terms and status."""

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


def rows(events: Iterable[LifecycleEvent[Message]], names: Names) -> list[StreamRow]:
    """Return a row for each series of each lifecycle event."""
    return [
        StreamRow(
            id=event.id,
            underlying=event.underlying,
            date=event.date,
            order=event.order,
            type=event.type,
            what=event.what,
            rules=event.rules,
            event_ids=event.event_ids,
            **series_fields(series, names),
        )
        for event in events
        for series in event.series
    ]


def lines(event: LifecycleEvent[Message]) -> list[StreamLine]:
    """Return a line for each group of the event's series that differ only in their month."""
    return [
        StreamLine(event.date, event.underlying, event.type, what=event.what, **group)
        for group in grouped_by_terms(event.series)
    ]


def series_fields(series: SeriesEntry, names: Names) -> dict[str, Any]:
    """Return, by name, the fields of a `StreamRow` that come from its series."""
    rights, also = series.deliverable.rights, series.deliverable.also
    return _shared_fields(series) | {
        **flattened(rights, also),
        "rights": _BLANK if rights == () else rights_message(rights),
        "also": _BLANK if also == () else also_message(also),
        "name": names.get(series.underlying),
        "code": contract_codes.encode(series.symbol, series.month),
        "series_id": series.series_id,
        "series_underlying": series.underlying,
        "month": series.month,
        "kind": series.kind,
        "multiplier": series.multiplier,
        "last_trading_day": series.last_trading_day,
    }


def grouped_by_terms(all_series: Iterable[SeriesEntry]) -> list[dict[str, Any]]:
    """Return the fields of a `StreamLine` that come from its series, for each group that differ only in their month."""
    months_by_fields = defaultdict(list)
    for series in all_series:
        months_by_fields[tuple(_shared_fields(series).items())].append(series.month)
    return [dict(fields, months=tuple(months)) for fields, months in months_by_fields.items()]


def _shared_fields(series: SeriesEntry) -> dict[str, Any]:
    """Return, by name, the fields of a series that both `StreamRow` and `StreamLine` have."""
    adjusted = series if isinstance(series, AdjustedEntry) else None
    return terms_by_name(series.deliverable) | {
        "symbol": series.symbol,
        "status": series.status,
        "new_listings": series.new_listings,
        "from_symbol": adjusted and adjusted.from_symbol,
        "equity_adjustment": adjusted and adjusted.equity_adjustment,
    }

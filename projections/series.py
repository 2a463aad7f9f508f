"""Questions about one series through its renames and mergers, and why a name has none on a day."""

from dataclasses import fields, replace
from datetime import date

from contract_lifecycle.domain.amounts import total
from contract_lifecycle.domain.answers import Contract, Followed, Period
from contract_lifecycle.domain.calendar import DAY, FIRST_DAY
from contract_lifecycle.domain.errors import NotFoundError
from contract_lifecycle.domain.messages import Message
from contract_lifecycle.projections import adjustments, contracts, problems, underlyings
from contract_lifecycle.projections.names import Name
from contract_lifecycle.projections.projection import Tables


def get(t: Tables, symbol: str, month: str, on: date) -> Contract:
    for period in contracts.of_slot(t, symbol, month):
        if period.start <= on <= period.end:
            return period.contract
    raise NotFoundError(t.say(why_not_live(t, Name(symbol), on, month)))


def settling(t: Tables, symbol: str, month: str) -> str:
    """The id of the series that has this symbol on its last trading day."""
    held = contracts.of_slot(t, symbol, month)
    if not held:
        raise NotFoundError(t.say(why_unknown(t, Name(symbol), month)))
    for period in reversed(held):
        if period.ended in ("expired", "delisted") or period.end == date.max:
            return period.contract.series_id
    last = life(t, held[-1].contract.series_id)[-1]
    if last.ended == "gone":
        raise NotFoundError(t.say(Message("gone_before_settlement", symbol=symbol, month=month, by=last.end + DAY)))
    raise NotFoundError(
        t.say(Message("renamed_before_settlement", symbol=symbol, month=month, new=last.contract.symbol))
    )


def life(t: Tables, series_id: str) -> list[Period]:
    """A series from start to end. Its id gives its first symbol, and mergers give any later prefix."""
    symbol, month, *_ = [*series_id.split("-"), ""]
    prefixes, found = [symbol[:2]], []
    for prefix in prefixes:
        part = contracts.of_series(t, prefix, month, series_id)
        found += part
        for code in {period.contract.underlying for period in part}:
            prefixes += [other for other in adjustments.prefixes_reached(t.db, code) if other not in prefixes]
    return sorted(found, key=lambda period: period.start)


def timeline(t: Tables, name: Name, start: date, end: date) -> list[Period]:
    """The whole life, so far as it is within the days, of each series that had the name in them."""
    if name.is_series:
        return [period for period in life(t, name.text) if period.end >= start and period.start <= end]
    codes = adjustments.merged_with(t.db, contracts.underlyings_of(t.db, name))
    found = contracts.of_underlyings(t, codes, start, end)
    named = {period.contract.series_id for period in found if name.fits(period.contract)}
    return [period for period in found if period.contract.series_id in named]


def follow(t: Tables, symbol: str, month: str, start: date, end: date) -> Followed:
    return followed(t, life(t, get(t, symbol, month, start).series_id), start, end)


def followed(t: Tables, whole: list[Period], start: date, end: date) -> Followed:
    first, last = whole[0], whole[-1]
    if end < first.start:
        symbol, month = first.contract.symbol, first.contract.month
        raise NotFoundError(t.say(Message("not_yet_known", day=end, first=first.start, symbol=symbol, month=month)))
    equity = total(i.equity_adjustment for i in whole if min(start, end) < i.start <= max(start, end))
    ended = last.ended if end > last.end else None
    if ended:
        contract = replace(last.contract, status=ended, reason=None)
    else:
        contract = next(period.contract for period in whole if period.end >= end)
        contract = contract if t.calendar.is_open(end) else contracts.when_closed(contract, t.say)
    ended_on = None if not ended else last.end + DAY if ended == "gone" else last.end
    terms = {field.name: getattr(contract, field.name) for field in fields(Contract)}
    return Followed(**terms, equity_adjustment=equity, ended=ended, ended_on=ended_on)


def why_not_live(t: Tables, name: Name, on: date, month: str | None = None) -> Message:
    earlier, later = contracts.live_around(t.db, name, month, on)
    when = tuple(filter(None, (earlier and Message("until", day=earlier), later and Message("from", day=later))))
    if not when:
        return why_unknown(t, name, month)
    day = Message("too_early", day=on, first=FIRST_DAY) if on < FIRST_DAY else on
    if not name.text:
        return Message("none_live", day=day, when=when)
    return Message("not_live", name=(name.text, month) if month else name.text, day=day, when=when)


def why_unknown(t: Tables, name: Name, month: str | None = None) -> Message:
    if contracts.underlyings_of(t.db, Name(name.text[:2] if name.is_symbolic else name.text)):
        return Message("never_live", name=(name.text, month) if month else name.text)
    if problems.any_of(t.db, name.text):
        return Message("no_listing_loaded", name=name.text or None)
    if name.text and not name.is_symbolic and (close := underlyings.search(t.db, name.text)):
        return Message("name_is_near", name=name.text, codes=tuple(found.code for found in close[:5]))
    return Message("name_not_loaded", name=name.text) if name.text else Message("nothing_loaded")

"""The first day on which the sources cannot say how each series stands, for the whole market at once.

`upcoming` finds that day by following a series, which is too slow for a market in which many adjusted months go for
lack of open interest. This reads the same day from the spans, and a test keeps the two in agreement.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.underlyings import UnderlyingDays
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.common.projection import Tables, one_of
from contract_lifecycle.projections.common.stored_values import stored_message
from contract_lifecycle.projections.coverage.gaps import UNTRACED, Gaps


class UnknownDay(NamedTuple):
    date: date
    underlying: str
    symbol: str
    why: Message


class _Span(NamedTuple):
    underlying: str
    symbol: str
    start: date
    end: date
    status: str
    ended: str | None
    message: str | None
    last_trading_day: str | None


def between(t: Tables, codes: Collection[str], start: date, end: date) -> Iterator[UnknownDay]:
    """Yield the first unknown day of each series that has one. None of the underlyings may have had a merger."""
    sql = f"""
        SELECT series_id, underlying, symbol, valid_from, valid_to, status, ended, message, last_trading_day
        FROM spans WHERE {one_of("underlying", codes)} AND valid_to >= ? AND valid_from <= ?
        ORDER BY valid_from"""
    lives, parse, gaps = defaultdict(list), date.fromisoformat, Gaps(t)
    for id, code, symbol, first, last, *rest in t.db.execute(sql, [*codes, str(start - DAY), str(end)]):
        lives[id].append(_Span(code, symbol, parse(first), parse(last), *rest))
    return filter(None, (_first(life, gaps, max(start - DAY, life[0].start), end) for life in lives.values()))


def _first(life: Sequence[_Span], gaps: Gaps, held_on: date, until: date) -> UnknownDay | None:
    last = life[-1]
    is_untraced = last.end < until and not last.ended
    final = min(last.end if last.ended else date.fromisoformat(last.last_trading_day or str(until)), until)
    unrecorded = gaps.ending_series([UnderlyingDays(last.underlying, held_on + DAY, final)])
    unknown = next((span for span in life if span.status == "unknown" and span.end > held_on), None)
    if not (unknown or unrecorded or is_untraced or (last.ended == "gone" and last.end < until)):
        return None
    span = unknown or last
    day = min(max(unknown.start if unknown else min(last.end, until) + DAY, held_on + DAY), until)
    if unrecorded:
        why = gaps.evidence(unrecorded[0])
    elif unknown and unknown.message:
        why = stored_message(unknown.message)
    elif is_untraced:
        why = UNTRACED
    else:
        why = Message("gone by {day}", day=day)
    return UnknownDay(day, span.underlying, span.symbol, why)

"""Which events since a sign-off made each change to its days.

An event may change a contract that never cites it, as a market closure or a table that omits an action does, and one
that only agrees is cited but changes nothing. So the log is bisected: an event is a cause if the change is not the same
just before it and just after it.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date

from contract_lifecycle.domain.facts.stored.streams import FIGURE_EVENTS, MARKET
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.answers.changes import Change
from contract_lifecycle.projections.common.projection import Tables, one_of
from contract_lifecycle.projections.journal import sign_offs
from contract_lifecycle.projections.series import signed_days
from contract_lifecycle.replay.earlier_contracts import EarlierContracts
from contract_lifecycle.replay.sign_offs.restated import Restated

# What a change is about, whatever its new figure: its day, its kind, and the series and term that it changes.
_Subject = tuple[date, str, str, str, object]
_Changes = dict[_Subject, set[Message]]


def _subject(change: Change[Message]) -> _Subject:
    series = change.before.series_id if change.before else change.symbol
    term = change.detail.figures.get("term") if change.change == "restated" else None
    return change.date, change.change, series, change.month, term


def _by_subject(changes: Iterable[Change[Message]]) -> _Changes:
    found: _Changes = defaultdict(set)
    for change in changes:
        found[_subject(change)].add(change.detail)
    return found


def positions_of(
    t: Tables, earlier: EarlierContracts, family: frozenset[str], restated: Restated, likely: Iterable[int] = ()
) -> list[list[int]]:
    """Return, for each of the changes, the positions in the log of the events that made it, in order.

    `likely` has positions to try first, such as the causes that were found for another underlying.
    """
    signed, today = restated.signed, _by_subject(restated.changes)
    through = signed.sign_off.through
    edges = sorted({edge for at in (*likely, *_likely_causes(t, family, restated)) for edge in (at - 1, at)})
    causes: dict[_Subject, list[int]] = defaultdict(list)

    def changes_at(position: int) -> _Changes:
        then = earlier.at(position, family, through)
        return _by_subject(signed_days.differences(restated.as_signed, then, signed.days, through))

    def search(low: int, before: _Changes, high: int, after: _Changes) -> None:
        moved = [subject for subject in today if before.get(subject) != after.get(subject)]
        if moved and high - low > 1:
            middle = _middle(edges, low, high)
            between = changes_at(middle)
            search(low, before, middle, between)
            search(middle, between, high, after)
        else:
            for subject in moved:
                causes[subject].append(high)

    search(signed.sign_off.position, {}, t.position, today)
    return [causes[_subject(change)] for change in restated.changes]


def _middle(edges: Sequence[int], low: int, high: int) -> int:
    """Return where to split a range of the log: beside a likely cause if it has one, since that takes fewer steps."""
    inside = [edge for edge in edges if low < edge < high]
    return inside[len(inside) // 2] if inside else (low + high) // 2


def _likely_causes(t: Tables, family: frozenset[str], restated: Restated) -> list[int]:
    """Return the positions of the later amendments, and of the later facts about the signed days."""
    sign_off, streams = restated.signed.sign_off, [*family, MARKET]
    no_cause = [*FIGURE_EVENTS, sign_offs.EVENT]
    sql = f"""
        SELECT position FROM events WHERE {one_of("stream", streams)} AND NOT {one_of("event", no_cause)}
        AND +position > ? AND (date <= ? OR supersedes NOT NULL)"""
    return [at for (at,) in t.journal.execute(sql, [*streams, *no_cause, sign_off.position, str(sign_off.through)])]

"""The sentence that tells a person how far the sources reach, and when the store last took anything."""

from datetime import date

from contract_lifecycle.domain.model.calendar import TAIPEI
from contract_lifecycle.language.messages import SEMICOLON, Message, joined
from contract_lifecycle.projections.answers.coverage import Freshness


def freshness_note(fresh: Freshness, today: date) -> Message:
    if fresh.end is None:
        return Message("no source of any contract is loaded")
    ends = Message("the sources end on {day}", day=fresh.end)
    if (today - fresh.end).days > 1:
        ends = Message("{what}, {days:,} days ago", what=ends, days=(today - fresh.end).days)
    if fresh.complete_until is None:
        return joined(SEMICOLON, (ends, Message("no day is known to be complete")))
    reach = Message("the last complete day is {day}", day=fresh.complete_until)
    if fresh.behind:
        reach = Message(
            "{what}, but {count:,} of {underlyings:,} underlyings are behind that",
            what=reach,
            count=fresh.behind,
            underlyings=fresh.underlyings,
        )
    return joined(SEMICOLON, (ends, reach))


def last_recorded_note(fresh: Freshness, today: date) -> Message:
    """With when the store last took anything, which shows a daily job that has stopped."""
    reach = freshness_note(fresh, today)
    if fresh.recorded_at is None:
        return reach
    return Message(
        "{what}; the last event was recorded at {at} in Taipei",
        what=reach,
        at=f"{fresh.recorded_at.astimezone(TAIPEI):%Y-%m-%d %H:%M}",
    )

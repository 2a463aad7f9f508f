"""The notes that tell a user up to which day the sources reach, and when the last fact was recorded."""

from datetime import date

from contract_lifecycle.domain.model.calendar import TAIPEI
from contract_lifecycle.language.messages import SEMICOLON, Message, joined
from contract_lifecycle.projections.answers.coverage import Freshness


def freshness_note(freshness: Freshness, today: date) -> Message:
    """Return a note of the day on which the sources end, and of the last day for which they are complete."""
    if freshness.end is None:
        return Message("no source of any contract is loaded")
    ends = Message("the sources end on {day}", day=freshness.end)
    if (today - freshness.end).days > 1:
        ends = Message("{what}, {days:,} days ago", what=ends, days=(today - freshness.end).days)
    if freshness.complete_until is None:
        return joined(SEMICOLON, (ends, Message("no day is known to be complete")))
    reach = Message("the last complete day is {day}", day=freshness.complete_until)
    if freshness.behind:
        reach = Message(
            "{what} for {count:,} of the {underlyings:,} underlyings, and the others are not complete that far",
            what=reach,
            count=freshness.underlyings - freshness.behind,
            underlyings=freshness.underlyings,
        )
    return joined(SEMICOLON, (ends, reach))


def last_recorded_note(freshness: Freshness, today: date) -> Message:
    """Return a note of how far the sources reach, and of when the last fact was recorded.

    That time lets a user notice that a daily job has stopped.
    """
    reach = freshness_note(freshness, today)
    if freshness.recorded_at is None:
        return reach
    return Message(
        "{what}; the last event was recorded at {at} in Taipei",
        what=reach,
        at=f"{freshness.recorded_at.astimezone(TAIPEI):%Y-%m-%d %H:%M}",
    )

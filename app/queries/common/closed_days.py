"""The note for a question about coming days on which the market is closed, such as `tomorrow` on a Friday."""

from datetime import date

from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.replay.store_view import StoreView


def notes(view: StoreView, start: date | None, end: date) -> list[Message]:
    """Return a note of the next trading day if the market is closed on all these coming days, and else none."""
    if start is None or start <= arguments.today():
        return []
    next_open = view.ask(lambda t: t.calendar.on_or_after(start), [])
    if next_open <= end:
        return []
    return [
        Message(
            "the market is closed on {day}, and this answer has none of the changes of the next trading day, {next}",
            day=end,
            next=next_open,
        )
    ]

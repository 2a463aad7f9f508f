"""The contents of a workbook's About sheet: what was asked, when, at which log position, and with what caveats."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from contract_lifecycle.domain.model.calendar import TAIPEI, in_taipei
from contract_lifecycle.language.messages import Message


class About(NamedTuple):
    question: str
    position: int
    # Whether the sources cover the answer's days. None if the answer does not depend on any days.
    complete: bool | None
    notes: Sequence[Message] = ()

    def lines(self) -> list[tuple[Message, Any]]:
        from importlib.metadata import version  # Imported here to keep start-up fast.

        return [
            (Message("Question"), self.question),
            (Message("Asked at"), in_taipei(datetime.now(TAIPEI))),
            (Message("Log position"), self.position),
            (Message("Complete"), Message("does not apply") if self.complete is None else self.complete),
            *((Message("Note"), note) for note in self.notes),
            (Message("Made by"), f"contract-lifecycle {version('contract-lifecycle')}"),
        ]

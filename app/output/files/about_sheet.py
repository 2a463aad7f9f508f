"""What a workbook says of itself."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from contract_lifecycle.domain.model.calendar import TAIPEI, in_taipei
from contract_lifecycle.language.phrases import phrase


class About(NamedTuple):
    question: str
    position: int
    complete: bool | None  # None for an answer that rests on no days
    notes: Sequence[str] = ()

    def lines(self) -> list[tuple[str, Any]]:
        from importlib.metadata import version

        return [
            (phrase("Question"), self.question),
            (phrase("Asked at"), in_taipei(datetime.now(TAIPEI))),
            (phrase("Log position"), self.position),
            (phrase("Complete"), phrase("does not apply") if self.complete is None else self.complete),
            *((phrase("Note"), note) for note in self.notes),
            (phrase("Made by"), f"contract-lifecycle {version('contract-lifecycle')}"),
        ]

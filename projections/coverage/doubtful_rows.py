"""The count of an answer's incomplete and disputed rows, which can be made without holding the rows."""

from collections.abc import Iterable

from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.answers.contracts import Certainty


class DoubtfulRows:
    def __init__(self, rows: Iterable[Certainty[Message]] = ()) -> None:
        self.rows = self.incomplete = 0
        self.gaps: list[Message | None] = []  # the first two that differ, which are all that a warning needs
        self.disputes: dict[Message, None] = {}  # each distinct one, in order
        for row in rows:
            self.add(row)

    def add(self, row: Certainty[Message], count: int = 1) -> None:
        """Count a row, or several rows that are alike."""
        self.rows += count
        if not row.complete:
            self.incomplete += count
            if len(self.gaps) < 2 and row.gap not in self.gaps:
                self.gaps.append(row.gap)
        if row.disputed:
            self.disputes[row.disputed] = None

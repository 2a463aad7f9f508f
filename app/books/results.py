"""What a query about a book gives to the command line and to `LedgerView`: its rows, and what to say beside them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Generic, TypeVar

from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.answers.contracts import Certainty

Row = TypeVar("Row")


@dataclass
class BookRemarks:
    """The lines that go with an answer about a book, and what they mean for a command's exit status."""

    notes: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)  # Each points at something that the answer itself shows.
    # Warnings that the input may not be what was meant. The answer does not show this, so a program gets them too.
    input_warnings: list[Message] = field(default_factory=list)
    has_unplaced_rows: bool = False
    has_checked_limits: bool = False
    may_be_in_breach: bool = False  # Whether a total is over its limit, or is not known to be within it.


@dataclass
class Result(Generic[Row]):
    rows: Sequence[Row]
    # The certainty of each thing that the answer rests on. It is kept apart, so that no row is made just to read it.
    certainties: Sequence[Certainty[Message]]
    remarks: BookRemarks = field(default_factory=BookRemarks)


def ended_earlier(day: date, count: int) -> Message:
    return Message("positions that ended before {day}, and are not shown: {count:,}", day=day, count=count)

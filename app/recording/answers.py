"""TODO."""

from dataclasses import dataclass
from typing import Generic

from contract_lifecycle.language.messages import Text
from contract_lifecycle.projections.answers.changes import Change


@dataclass(frozen=True, slots=True)
class Imported(Generic[Text]):
    """What one file added."""

    file: str
    kind: Text
    new: int
    known: int
    skipped: int  # rows that state nothing to record, such as spreads and index products
    waiting: int  # new, and kept for a company or prefix that has no product yet
    warnings: tuple[Text, ...]


@dataclass(frozen=True, slots=True)
class Amendment(Generic[Text]):
    """A correction or retraction, and what it did."""

    id: str
    supersedes: str
    changes: tuple[Change[Text], ...]
    warnings: tuple[Text, ...]

"""TODO."""

from dataclasses import dataclass

from contract_lifecycle.projections.answers.changes import Change


@dataclass(frozen=True, slots=True)
class Imported:
    """What one file added."""

    file: str
    kind: str
    new: int
    known: int
    skipped: int  # rows that state nothing to record, such as spreads and index products
    waiting: int  # new, and kept for a company or prefix that has no product yet
    warnings: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Amendment:
    """A correction or retraction, and what it did."""

    id: str
    supersedes: str
    changes: tuple[Change, ...]
    warnings: tuple[str, ...]

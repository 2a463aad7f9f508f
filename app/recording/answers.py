"""The answers of `import`, `correct`, `retract` and `accept`, which say what was added to the log."""

import datetime as dt
from dataclasses import dataclass
from typing import Generic

from contract_lifecycle.language.messages import Text
from contract_lifecycle.projections.answers.changes import Change


@dataclass(frozen=True, slots=True)
class Imported(Generic[Text]):
    """What one imported file added to the store, or would add in a dry run."""

    file: str
    """The name of the file, as it was given."""

    kind: Text
    """What the file was recognised as, in words, such as "an event file"."""

    new: int
    """The number of facts from the file that were newly recorded. In a daily report or a list of underlyings, each
    symbol on each day counts as one fact."""

    known: int
    """The number of facts from the file that the store already had."""

    skipped: int
    """The number of the file's rows that give nothing to record, such as the rows of spreads and of index products."""

    waiting: int
    """The number of new facts that cannot apply yet, because no product is known for their company or prefix on their
    day. They are kept, and apply once a source shows such a product."""

    warnings: tuple[Text, ...]
    """Each warning about the file, such as a fact that cannot apply yet or that disagrees with another source."""


@dataclass(frozen=True, slots=True)
class Amendment(Generic[Text]):
    """A correction or a retraction that was just recorded, with what it changes. In a dry run, nothing was recorded."""

    id: str
    """The id of the new fact that records the correction or retraction."""

    supersedes: str
    """The full id of the fact that is corrected or retracted."""

    changes: tuple[Change[Text], ...]
    """Each change that the correction or retraction makes to a contract."""

    warnings: tuple[Text, ...]
    """Each problem that the store has after the correction or retraction and did not have before."""


@dataclass(frozen=True, slots=True)
class Accepted(Generic[Text]):
    """A problem that was just accepted. In a dry run, nothing was recorded."""

    id: str
    """The id of the new fact that records the acceptance. Retracting that fact opens the problem again."""

    problem: str
    """The problem's id, in full."""

    date: dt.date
    """The day that the problem is about."""

    underlying: str | None
    """The code of the stock or ETF that the problem is about. It is null if no underlying is known for it."""

    message: Text
    """The problem in words."""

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
    """The number of facts from the file that were newly recorded. A daily report or a list counts one fact for each
    symbol and day."""

    known: int
    """The number of facts from the file that the store already had."""

    skipped: int
    """The number of the file's rows that state nothing to record, such as spreads and index products."""

    waiting: int
    """The number of new facts that are about a company or prefix with no known product, or from before a product's
    first known day. They are kept, and apply once a source reaches them."""

    warnings: tuple[Text, ...]
    """Each warning about the file, such as a fact that cannot apply yet or that disagrees with another source."""


@dataclass(frozen=True, slots=True)
class Amendment(Generic[Text]):
    """A correction or a retraction that was just recorded, or would be in a dry run, and what it changes."""

    id: str
    """The id of the new event that holds the correction or retraction."""

    supersedes: str
    """The whole id of the event that is corrected or retracted."""

    changes: tuple[Change[Text], ...]
    """Each change that the correction or retraction makes to a contract."""

    warnings: tuple[Text, ...]
    """Each problem that the store has after the correction or retraction and did not have before."""


@dataclass(frozen=True, slots=True)
class Accepted(Generic[Text]):
    """A problem that was just accepted, or would be in a dry run."""

    id: str
    """The id of the new event that holds the acceptance. Retracting that event opens the problem again."""

    problem: str
    """The whole id of the problem."""

    date: dt.date
    """The day that the problem is about."""

    underlying: str | None
    """The code of the stock or ETF that the problem is about. It is null if no underlying is known for it."""

    message: Text
    """The problem in words."""

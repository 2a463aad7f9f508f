"""The answers of the commands that look after a whole store: `rebuild`, `verify`, `publish`, `backup` and `restore`."""

import datetime as dt
from dataclasses import dataclass
from typing import Generic

from contract_lifecycle.language.messages import Text


@dataclass(frozen=True, slots=True)
class Rebuilt:
    """The result of working out the derived tables again from the log."""

    events: int
    """The number of facts in the log from which the tables were made."""

    digest: str
    """The SHA-256 digest that stands for the whole log from which the tables were made."""

    tables: str | None
    """The path of the SQLite file that holds the tables, for use with SQL. It is null if that file could not be
    written."""


@dataclass(frozen=True, slots=True)
class Verification(Generic[Text]):
    """The result of checking that the log, the tables and the feed have not been altered."""

    ok: bool
    """Whether every check passed, so that `faults` is empty."""

    digest: str | None
    """The SHA-256 digest that stands for the whole log, to keep for a later `--expect`. It is null if the log's hash
    chain is broken."""

    events: int
    """The number of facts in the log or, if the hash chain is broken, the number before the break."""

    first_bad_position: int | None
    """The position in the log at which the hash chain breaks. It is null if the chain is unbroken."""

    first_bad_id: str | None
    """The id of the fact at which the hash chain breaks. It is null if the chain is unbroken, or if no id can be read
    at that position."""

    faults: tuple[Text, ...]
    """Each failed check in words. The hash chain may be broken, the log may not match `--expect`, the derived tables
    may differ from the log, or the feed may be damaged or differ from the lifecycle events."""

    warnings: tuple[Text, ...]
    """Each finding that does not fail the check. For example, someone may have removed the database triggers that
    refuse edits to the log."""


@dataclass(frozen=True, slots=True)
class Published(Generic[Text]):
    """The result of bringing the feed up to date."""

    published: int
    """The number of lifecycle events that were added to the feed. Withdrawals are not counted here."""

    withdrawn: int
    """The number of earlier entries that no longer hold, for each of which a `withdrawn` entry was added."""

    position: int
    """The position of the feed's last entry, or 0 if it has none."""

    through: dt.date
    """The last day whose lifecycle events are in the feed. This day never moves back, so it may be later than the day
    that was asked for."""

    log_position: int
    """The position of the log that the feed now reflects."""

    warnings: tuple[Text, ...]
    """Anything unusual in words, such as that the log was restored from an older backup."""


@dataclass(frozen=True, slots=True)
class Backup(Generic[Text]):
    """A copy of a store's log and feed, as `backup` wrote it or as `restore` read it."""

    store: str
    """The path or URL of the copied store, which `--db` takes. In SQLite, the feed is a second file with `.feed` added
    to this name."""

    events: int
    """The number of facts in the copy's log."""

    digest: str
    """The SHA-256 digest that stands for the copy's whole log."""

    feed_position: int | None
    """The position of the last entry in the copy's feed. It is null if the store has no feed."""

    warnings: tuple[Text, ...]
    """Anything unusual in words, such as that the feed does not reflect the log's last fact."""

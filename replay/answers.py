"""The answers of `rebuild` and `verify`, which both work out the tables again from the log."""

from dataclasses import dataclass
from typing import Generic

from contract_lifecycle.language.messages import Text


@dataclass(frozen=True, slots=True)
class Rebuilt:
    """The result of working out the tables again from the log."""

    events: int
    """The number of events in the log from which the tables were made."""

    digest: str
    """The SHA-256 digest that stands for the whole log from which the tables were made."""

    tables: str | None
    """The path of the SQLite file that holds the tables, for use with SQL. It is null if that file could not be
    written."""


@dataclass(frozen=True, slots=True)
class Verification(Generic[Text]):
    """The result of checking that neither the log nor the tables have been altered."""

    ok: bool
    """Whether every check passed, so that `faults` is empty."""

    digest: str | None
    """The SHA-256 digest that stands for the whole log, to keep for a later `--expect`. It is null if the log's hash
    chain is broken."""

    events: int
    """The number of events in the log or, if the hash chain is broken, the number before the break."""

    first_bad_position: int | None
    """The position in the log at which the hash chain breaks. It is null if the chain is whole."""

    first_bad_id: str | None
    """The id of the event at which the hash chain breaks. It is null if the chain is whole, or if no id can be given
    for that position."""

    faults: tuple[Text, ...]
    """Each failed check in words: a broken chain, a log that does not begin with the expected one, or tables that
    differ from the log."""

    warnings: tuple[Text, ...]
    """Each finding that does not fail the check, such as that the triggers which refuse edits to the log were
    removed."""

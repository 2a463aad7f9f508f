"""The answers of `evidence`, which writes a pack, and of `verify PACK.zip`, which checks one."""

import datetime as dt
from dataclasses import dataclass
from typing import Generic

from contract_lifecycle.language.messages import Text


@dataclass(frozen=True, slots=True)
class EvidencePack(Generic[Text]):
    """An evidence pack that was just written."""

    file: str
    """The full path of the zip file."""

    underlying: str | None
    """The code of the stock or ETF that the pack is about. It is null for the whole market."""

    start: dt.date
    """The first day of the period."""

    end: dt.date
    """The last day of the period, which is included."""

    position: int
    """The position of the log's last fact when the pack was written."""

    digest: str
    """The digest of the whole log up to `position`."""

    manifest_sha256: str
    """The SHA-256 hash of the pack's manifest, which lists the hash of every other file. Send it to the recipient
    separately from the pack."""

    adjustments: int
    """The number of adjustment rows in the pack. It includes adjustments from before the period, for contracts that
    were adjusted again within it."""

    sign_offs: int
    """The number of sign-offs in the pack, not counting any that were retracted."""

    restatements: int
    """The number of changes to signed days, up to the period's end, that have not been signed again."""

    missing_sources: tuple[str, ...]
    """The name of each source file of which no copy was kept, or whose copy no longer has its hash."""

    withheld_sources: tuple[str, ...]
    """The name of each of the user's own files that was left out of the pack because it also holds other companies'
    data."""

    warnings: tuple[Text, ...]
    """Anything that the pack lacks, in words, such as a source or a sign-off."""


@dataclass(frozen=True, slots=True)
class PackVerification(Generic[Text]):
    """The result of checking an evidence pack, as its own `check.py` would."""

    ok: bool
    """Whether every check passed, so that `faults` is empty."""

    manifest_sha256: str
    """The SHA-256 hash of the pack's manifest, which lists the hash of every other file."""

    digests: tuple[Text, ...]
    """The digests in the pack, in words: the log's, and the one of each underlying's signed facts. Compare them with
    digests that you were sent separately. The list is empty if the check failed."""

    faults: tuple[Text, ...]
    """Each failed check in words, after the name of the file."""

    unchecked: tuple[Text, ...]
    """Each kind of item that could not be checked or recalculated, in words, with the first few examples. The list is
    empty if the check failed."""

    warnings: tuple[Text, ...]
    """Each finding that does not fail the check, such as that the pack's `check.py` is not this version's."""

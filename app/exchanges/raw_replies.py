"""Keeping the exchanges' raw replies as evidence, each in a file named by its hash, and reading facts from a reply."""

from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from contract_lifecycle.domain.errors import InputError, LifecycleError, faults_of
from contract_lifecycle.exchanges.client import FetchError
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message, concatenated
from contract_lifecycle.language.progress import silent
from contract_lifecycle.output.files.atomic_file import replacing
from contract_lifecycle.readers import leading_zeros
from contract_lifecycle.readers.drafts import Reading
from contract_lifecycle.readers.files import read_files
from contract_lifecycle.readers.taifex.market_data import kinds_shown


class RawReplies:
    """The folder of raw replies.

    Until a reply's facts are recorded, a note in the folder says which request the reply answers. A run that was
    stopped can then reuse the reply, and need not ask again.
    """

    def __init__(self, folder: Path) -> None:
        self._folder, self._notes = folder, folder / "unrecorded"

    def keep(self, body: bytes) -> str:
        """Save a reply under its hash, and return the file's path."""
        return str(self._write(self._folder / _hash(body), body))

    def note(self, request: str, path: str) -> None:
        """Note that the file at `path` is the reply to the request, and is not yet recorded."""
        self._write(self._notes / _hash(request.encode()), Path(path).name.encode())

    def noted(self, request: str) -> bytes | None:
        """Return the saved reply to the request, if it is not yet recorded and still matches its hash."""
        with suppress(OSError, ValueError):
            name = (self._notes / _hash(request.encode())).read_text("ascii")
            if name.isalnum() and _hash(body := (self._folder / name).read_bytes()) == name:
                return body
        return None

    def forget(self, request: str) -> None:
        """Remove the note for a request whose reply has been recorded. The reply itself stays."""
        with suppress(OSError):
            (self._notes / _hash(request.encode())).unlink()
            self._notes.rmdir()

    def _write(self, path: Path, body: bytes) -> Path:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                Message(
                    "cannot keep evidence in {folder}: {strerror}; give --evidence",
                    folder=self._folder,
                    strerror=error.strerror,
                )
            ) from None
        with replacing(path) as partial:
            partial.write_bytes(body)
        return path


def _hash(data: bytes) -> str:
    return sha256(data).hexdigest()


def check_contract_kind(reading: Reading, contracts: str | None) -> None:
    """Raise FetchError if a table that should name only futures, or only options, names the other kind."""
    if contracts and kinds_shown(fact for _, fact in reading.facts) - {contracts}:
        raise FetchError(
            Message("the reply is {kind} of another sort, so the service may have changed", kind=reading.kind)
        )


def read_reply(reading: Reading, known: Callable[[], leading_zeros.KnownCodes]) -> Reading:
    """Read a saved reply's facts, or raise FetchError.

    The reply's format is recognised from its content, since the exchanges' Content-Type headers cannot be trusted.
    """
    try:
        return read_files([reading], known, silent)[0]
    except InputError as error:
        first, *others = faults_of(error)
        more = Message(" (and {count:,} more)", count=len(others)) if others else None
        raise FetchError(concatenated(first, more)) from None
    except LifecycleError as error:  # the reply's format needs an optional extra that is not installed
        raise FetchError(message_of(error)) from None

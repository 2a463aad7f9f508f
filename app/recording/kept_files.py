"""Keeping a copy of each imported file, with the very bytes from which its facts were read."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Reading
from contract_lifecycle.readers.formats import containers
from contract_lifecycle.readers.formats.faults import UnreadableError
from contract_lifecycle.replay.log.source_copies import SourceCopies


@contextmanager
def read_from_snapshots(readings: list[Reading]) -> Iterator[None]:
    """Point each reading at a temporary copy of its file, which no other program will change during the import.

    A file that cannot be copied is read where it is, and its reader reports whatever is wrong with it.
    """
    with ExitStack() as stack:
        with suppress(OSError):
            folder = Path(stack.enter_context(TemporaryDirectory(prefix="lifecycle-", ignore_cleanup_errors=True)))
            for number, reading in enumerate(readings):
                reading.path = _snapshot(reading.path, folder / str(number))
        yield


def _snapshot(path: str, target: Path) -> str:
    try:
        return str(shutil.copyfile(containers.checked_path(path), target))
    except (UnreadableError, OSError):
        target.unlink(missing_ok=True)  # half a copy may have filled the disk that the store is on
        return path


def keep(copies: SourceCopies, reading: Reading) -> list[Message]:
    """Keep the file of facts that have been recorded. Return a warning if that fails, since the import stands."""
    try:
        if copies.keep_file(Path(reading.path), reading.sha256):
            return []
        why: Message | str = Message("the file changed while it was read")
    except OSError as error:
        why = error.strerror or str(error)
    warning = Message(
        "{label}: its events are recorded, but no copy of it was kept in {folder}: {why}; import it again to keep one",
        label=reading.label,
        folder=copies.folder,
        why=why,
    )
    return [warning]

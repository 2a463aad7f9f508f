"""The evidence folder, which keeps a copy of each imported file and of each reply that an exchange gave.

A copy is named by its SHA-256, which the facts that were read from it carry as `source_sha256`.
"""

import os
import re
from contextlib import suppress
from hashlib import file_digest, sha256
from io import BytesIO
from pathlib import Path
from secrets import token_hex
from typing import IO

_SHA256 = re.compile("[0-9a-f]{64}")
_CHUNK_BYTES = 2**20


class SourceCopies:
    """Keeps copies in one folder, and looks for them there and then in the `others`."""

    def __init__(self, folder: Path, *others: Path) -> None:
        self.folder, self._folders = folder, (folder, *others)

    def has(self, digest: str | None) -> bool:
        """Return whether some file is named by the hash. This is quick, since the file is not read."""
        return bool(self._named(digest))

    def names(self) -> set[str]:
        """Return the names of all the copies. For many hashes, this is quicker than `has`."""
        found: set[str] = set()
        for folder in self._folders:
            with suppress(OSError):  # a folder that may not be read has no copy for this user
                found.update(os.listdir(folder))
        return found

    def find(self, digest: str | None) -> Path | None:
        """Return the copy whose bytes have this SHA-256, or None if none was kept or it has been changed."""
        return next((path for path in self._named(digest) if _digest_of(path) == digest), None)

    def keep(self, body: bytes) -> Path:
        """Save the bytes under their hash, and return the copy's path. Raise OSError if it cannot be written."""
        digest = sha256(body).hexdigest()
        self._write(BytesIO(body), digest)
        return self.folder / digest

    def keep_file(self, file: Path, digest: str) -> bool:
        """Copy a file, and return True, unless its hash is not `digest`. Raise OSError if it cannot be written."""
        with file.open("rb") as stream:
            return self._write(stream, digest)

    def _named(self, digest: str | None) -> list[Path]:
        found = []
        for folder in self._folders if digest and _SHA256.fullmatch(digest) else ():
            with suppress(OSError):  # a folder that may not be read has no copy for this user
                found += [path] if (path := folder / str(digest)).is_file() else []
        return found

    def _write(self, stream: IO[bytes], digest: str) -> bool:
        """Write a copy whole or not at all. A sound copy is left alone, and one that was changed is replaced."""
        path, written = self.folder / digest, sha256()
        if path.is_file() and _digest_of(path) == digest:
            return True
        self.folder.mkdir(parents=True, exist_ok=True)
        partial = self.folder / f".{token_hex(8)}.partial"
        try:
            with partial.open("xb") as copy:
                while chunk := stream.read(_CHUNK_BYTES):
                    written.update(chunk)
                    copy.write(chunk)
            if is_same := written.hexdigest() == digest:
                partial.replace(path)
            return is_same
        finally:
            partial.unlink(missing_ok=True)


def _digest_of(path: Path) -> str | None:
    with suppress(OSError), path.open("rb") as stream:
        return file_digest(stream, "sha256").hexdigest()
    return None

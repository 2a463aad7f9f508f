"""Recognises an exported log, and reads its lines. Each line is a record, and checking it is left to the log."""

from collections.abc import Iterator
from contextlib import suppress
from typing import IO

from contract_lifecycle.readers.formats import containers, text
from contract_lifecycle.readers.formats.faults import UnreadableError


def is_export(path: str) -> bool:
    with suppress(UnreadableError, OSError), containers.checked_path(path).open("rb") as file:
        start = file.read(4096).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \r\n").partition(b"\n")[0]
        return start.startswith(b"{") and b'"digest"' in start
    return False


def lines(path: str, longest: int) -> Iterator[tuple[int, str]]:
    def opener() -> IO[bytes]:
        return containers.checked_path(path).open("rb")

    numbered = enumerate(text.read_lines(opener, text.encoding_of(opener), longest), 1)
    return ((number, line) for number, line in numbered if line.strip())

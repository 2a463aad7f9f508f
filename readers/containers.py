"""What a file holds, told by its content: prose, or grids of cells."""

from collections.abc import Callable, Iterator, Sequence
from hashlib import file_digest
from pathlib import Path
from typing import NamedTuple

from contract_lifecycle.readers import limits, text
from contract_lifecycle.readers.faults import UnreadableError, check_size
from contract_lifecycle.readers.notice_parts import is_notice
from contract_lifecycle.readers.table import Grid, delimited


class Content(NamedTuple):
    """A file, a sheet or a member of an archive."""

    part: str = ""
    ways: Sequence[Callable[[], Grid]] = ()  # to read it as a table
    prose: Callable[[], str] | None = None  # if it reads like a notice


def checked(path: str) -> Path:
    file = Path(path)
    if not file.is_file():
        raise UnreadableError("this is a folder; name the files in it" if file.is_dir() else "there is no such file")
    check_size(file.stat().st_size, limits.FILE_BYTES)
    if not file.stat().st_size:
        raise UnreadableError("the file is empty")
    return file


def sha256_of(file: Path) -> str:
    with file.open("rb") as stream:
        return file_digest(stream, "sha256").hexdigest()


def contents(file: Path) -> Iterator[Content]:
    yield from _text(lambda: file.open("rb"), file.stat().st_size, "")


def _text(opener: text.Opener, size: int, part: str) -> Iterator[Content]:
    with opener() as stream:
        # An English notice saved on a Western desktop is the one file that may be in its code page.
        western = ("cp1252",) if is_notice(stream.read(20_000).decode("latin-1")) else ()
    encoding = text.encoding_of(opener, *western)
    start = text.read_text(opener, encoding, 20_000).lstrip()

    def prose() -> str:
        check_size(size, limits.NOTICE_BYTES, "the notice")
        return text.read_text(opener, encoding)

    yield Content(part, delimited(opener, encoding, part), prose if is_notice(start) else None)

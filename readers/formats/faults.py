"""Collects the faults of a file, so that one run reports them all.

A *fault* is one thing that is wrong with the input, as a message.
"""

import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from lzma import LZMAError
from typing import TypeVar
from zipfile import BadZipFile

from contract_lifecycle.language.errors import InvalidValueError, MessageError, message_of
from contract_lifecycle.language.messages import Message, placed
from contract_lifecycle.readers.formats import size_limits

T = TypeVar("T")
_THE_FILE = Message("the file")


class UnreadableError(MessageError):
    """A fault so serious that the rest of the file cannot be read."""

    def __init__(self, message: Message, where: str = "") -> None:
        super().__init__(message)
        self.where = where


class Faults:
    """The distinct faults found in one file, each with its place. Collecting stops once the limit is passed."""

    def __init__(self, file: str) -> None:
        self._file = file
        self._found: dict[tuple[str, Message], None] = {}

    def __len__(self) -> int:
        return len(self._found)

    @property
    def is_full(self) -> bool:
        return len(self) > size_limits.FAULTS

    def add(self, where: str, message: Message) -> None:
        """Note a fault. `where` is the place to show after the file's name, such as `:12` or `[Sheet2]:12`."""
        if not self.is_full:
            self._found[where, message] = None

    def in_order(self) -> list[Message]:
        """Return the faults sorted by worksheet or zip member and then by line, each led by its file and place."""

        def place(fault: tuple[str, Message]) -> tuple[str, int]:
            part, _, line = fault[0].rpartition(":")
            return part, int(line) if line.isdigit() else 0

        lines = [placed(self._file + where, message) for where, message in sorted(self._found, key=place)]
        if len(lines) > size_limits.FAULTS:
            lines[-1] = Message(
                "{file}: there are more errors; mend these {faults:,} first", file=self._file, faults=size_limits.FAULTS
            )
        return lines


def quoted(value: object, longest: int = 60) -> str:
    text = str(value)
    return repr(text if len(text) <= longest else text[: longest - 3] + "...")


def of_cell(column: str, value: object, fault: Message | Exception) -> Message:
    """Return a message that names a column and its bad value. `fault` ends the sentence, as in "is not a date"."""
    fault = message_of(fault) if isinstance(fault, Exception) else fault
    return Message("`{column}` {value} {fault}", column=column, value=quoted(value), fault=fault)


def parsed(column: str, parse: Callable[[str], T], text: str) -> T:
    """Return `parse(text)`. If parsing fails, raise an error that names the column and quotes the text."""
    try:
        return parse(text)
    except ValueError as error:
        raise InvalidValueError(of_cell(column, text.strip(), error)) from None


def check_size(size: int, limit: int, what: Message = _THE_FILE) -> None:
    if size > limit:
        raise UnreadableError(
            Message("{what} is over the limit of {limit:,} MB; split it", what=what, limit=limit // size_limits.MB)
        )


@contextmanager
def reporting(faults: Faults) -> Iterator[None]:
    """Catch an error that stops a file from being read, and add it to `faults`."""
    try:
        yield
    except UnreadableError as error:
        faults.add(error.where, message_of(error))
    # Damage to a zip member shows only when the member is read.
    except (BadZipFile, zlib.error, LZMAError, EOFError) as error:
        faults.add("", Message("the zip file is damaged ({error}); download it again", error=message_of(error)))
    except OSError as error:
        faults.add("", Message("cannot be read: {error}", error=error.strerror or str(error)))


@contextmanager
def damaged(what: Message) -> Iterator[None]:
    """Turn any error in the block into an UnreadableError that says the file may be damaged.

    Use this around a library that opens a file format, since on a damaged file such libraries raise errors of any type.
    """
    try:
        yield
    except (UnreadableError, KeyboardInterrupt, SystemExit, GeneratorExit, MemoryError):
        raise
    except BaseException as error:  # A Rust panic in the workbook library, calamine, is not an Exception.
        cause = quoted(str(error) or type(error).__name__)
        raise UnreadableError(
            Message("this is not a readable {what} ({said}); it may be damaged or locked", what=what, said=cause)
        ) from None

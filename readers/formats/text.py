"""Decodes bytes to text, in the encodings that Taiwanese desktops and the exchanges use."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from io import StringIO, TextIOWrapper
from itertools import chain
from typing import IO

from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.formats import size_limits
from contract_lifecycle.readers.formats.faults import UnreadableError

Opener = Callable[[], IO[bytes]]
_BLOCK_CHARACTERS = 16_000  # How many characters are read from a file at a time.
_END_OF_FILE = "\x1a"  # Ctrl-Z, which old DOS programs write at the end of a file.
# The name of our decoding error handler, which accepts cp950's user-defined characters.
_LENIENT = "cp950-user-defined"
_TRAIL_BYTES = (*range(0x40, 0x7F), *range(0xA1, 0xFF))
# For each range of lead bytes that cp950 keeps for user-defined characters: the code point that Windows maps the start
# of the range to.
_USER_DEFINED = {
    range(0xFA, 0xFF): 0xE000,
    range(0x8E, 0xA1): 0xE311,
    range(0x81, 0x8E): 0xEEB8,
    range(0xC6, 0xC9): 0xF672,
}
# Western (cp1252) quotes and dashes, each with the letter after it, fall in this range when decoded as cp950.
_LIKE_WESTERN = re.compile("[\ue311-\uf6b0]")
_CHINESE = re.compile("[\u4e00-\u9fff]")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def _decode_user_defined(error: UnicodeError) -> tuple[str, int]:
    """Decode a user-defined cp950 character (造字) to the private use area, as Windows does.

    Firms make such characters for their clients' names. Any other decoding error is raised again.
    """
    if isinstance(error, UnicodeDecodeError) and error.encoding == "cp950" and error.start + 1 < len(error.object):
        lead, trail = error.object[error.start : error.start + 2]
        for leads, first in _USER_DEFINED.items():
            if lead in leads and trail in _TRAIL_BYTES:
                return chr(first + leads.index(lead) * len(_TRAIL_BYTES) + _TRAIL_BYTES.index(trail)), error.start + 2
    raise error


codecs.register_error(_LENIENT, _decode_user_defined)


def opened(opener: Opener, encoding: str, newline: str | None = "") -> TextIOWrapper:
    return TextIOWrapper(opener(), encoding, _LENIENT, newline)


def _candidates(start: bytes) -> list[str]:
    """Return the encodings that a file may be in, judging by its first bytes."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return [encoding]
    if start.count(0) > len(start) // 8:
        return ["utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"]
    return ["utf-8", "cp950"]  # We use cp950 because Python's big5 lacks 碁, as in the company name 宏碁.


def encoding_of(opener: Opener, *fallbacks: str) -> str:
    """Return the first likely encoding that decodes the whole file.

    The whole file is tried because its only Chinese text may come at the end.
    """
    with opener() as file:
        candidates = _candidates(file.read(4096))
    furthest_line = 1
    tries = [(encoding, "strict") for encoding in (*candidates, *fallbacks)]
    if "cp950" in candidates:
        tries.append(("cp950", _LENIENT))
    for encoding, errors in tries:
        decoder, line = codecs.getincrementaldecoder(encoding)(errors), 1
        # User-defined characters are believed if the file has Chinese too, or if they cannot be Western punctuation.
        looks_western, is_certain = False, errors == "strict"
        with opener() as file:
            try:
                while chunk := file.read(size_limits.MB):
                    text = decoder.decode(chunk)
                    line += text.count("\n")
                    if not is_certain:
                        looks_western = looks_western or bool(_LIKE_WESTERN.search(text))
                        is_certain = bool(_CHINESE.search(text))
                    # Counting lines here refuses an oversized file long before its rows would be parsed.
                    if line > size_limits.ROWS:
                        raise UnreadableError(
                            Message("the file is over the limit of {rows:,} lines; split it", rows=size_limits.ROWS)
                        )
                decoder.decode(b"", final=True)
                if is_certain or not looks_western:
                    return encoding
            except UnicodeDecodeError as error:
                furthest_line = max(furthest_line, line + error.object.count(b"\n", 0, error.start))
    raise UnreadableError(
        Message("this is not text in UTF-8, UTF-16 or cp950 (Big5); save it as UTF-8"), f":{furthest_line}"
    )


def read_text(opener: Opener, encoding: str, characters: int = -1) -> str:
    with opened(opener, encoding, None) as file:
        return file.read(characters).lstrip("\ufeff")


def read_lines(opener: Opener, encoding: str, longest: int = size_limits.LINE_CHARACTERS) -> Iterator[str]:
    def blocks() -> Iterator[Iterable[str]]:
        """Yield the file's lines in blocks. Checking a block at once is several times as fast as line by line."""
        with opened(opener, encoding) as file:
            count = 0
            while block := file.read(_BLOCK_CHARACTERS) + file.readline(longest + 1):
                lines = StringIO(block, newline="").readlines()
                is_plain = _END_OF_FILE not in block and max(map(len, lines)) <= longest
                yield lines if is_plain else lines_of(StringIO(block, newline=""), longest, count)
                count += len(lines)

    return chain.from_iterable(blocks())


def lines_of(file: IO[str], longest: int = size_limits.LINE_CHARACTERS, before: int = 0) -> Iterator[str]:
    """Yield the lines from the file's current position, refusing any that is too long.

    `before` is the number of lines already read, so that an error can give the right line number.
    """
    for number, line in enumerate(iter(partial(file.readline, longest + 1), ""), before + 1):
        if len(line) > longest:
            raise UnreadableError(
                Message("the line is over the limit of {longest:,} characters", longest=longest), f":{number}"
            )
        if line[0] != _END_OF_FILE:
            yield line.rstrip(_END_OF_FILE)

"""Bytes to text, in the encodings that Taiwanese desktops and the exchanges use."""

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
_BLOCK = 16_000  # characters
_END_OF_FILE = "\x1a"  # an old mark
_LENIENT = "cp950-user-defined"
_TRAILS = (*range(0x40, 0x7F), *range(0xA1, 0xFF))
_USER_DEFINED = {
    range(0xFA, 0xFF): 0xE000,
    range(0x8E, 0xA1): 0xE311,
    range(0x81, 0x8E): 0xEEB8,
    range(0xC6, 0xC9): 0xF672,
}
_LIKE_WESTERN = re.compile("[\ue311-\uf6b0]")  # cp1252's quotes and dashes, with the letter after them
_CHINESE = re.compile("[\u4e00-\u9fff]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def _user_defined(error: UnicodeError) -> tuple[str, int]:
    """A character that a firm made for a client's name (造字), where Windows puts it in the private use area."""
    if isinstance(error, UnicodeDecodeError) and error.encoding == "cp950" and error.start + 1 < len(error.object):
        lead, trail = error.object[error.start : error.start + 2]
        for leads, first in _USER_DEFINED.items():
            if lead in leads and trail in _TRAILS:
                return chr(first + leads.index(lead) * len(_TRAILS) + _TRAILS.index(trail)), error.start + 2
    raise error


codecs.register_error(_LENIENT, _user_defined)


def opened(opener: Opener, encoding: str, newline: str | None = "") -> TextIOWrapper:
    return TextIOWrapper(opener(), encoding, _LENIENT, newline)


def _candidates(start: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return [encoding]
    if start.count(0) > len(start) // 8:
        return ["utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"]
    return ["utf-8", "cp950"]  # not big5, which lacks 碁


def encoding_of(opener: Opener, *fallbacks: str) -> str:
    """The first that decodes the whole file: the only Chinese in it may come last."""
    with opener() as file:
        candidates = _candidates(file.read(4096))
    reached = 1
    tries = [(encoding, "strict") for encoding in (*candidates, *fallbacks)]
    for encoding, errors in tries + [("cp950", _LENIENT)] * ("cp950" in candidates):
        decoder, line, doubted, sure = codecs.getincrementaldecoder(encoding)(errors), 1, False, errors == "strict"
        with opener() as file:
            try:
                while chunk := file.read(size_limits.MB):
                    text = decoder.decode(chunk)
                    line += text.count("\n")
                    if not sure:
                        doubted, sure = doubted or bool(_LIKE_WESTERN.search(text)), bool(_CHINESE.search(text))
                    if line > size_limits.ROWS:  # known here long before the rows are parsed
                        raise UnreadableError(
                            Message("the file is over the limit of {rows:,} lines; split it", rows=size_limits.ROWS)
                        )
                decoder.decode(b"", final=True)
                if sure or not doubted:
                    return encoding
            except UnicodeDecodeError as error:
                reached = max(reached, line + error.object.count(b"\n", 0, error.start))
    raise UnreadableError(Message("this is not text in UTF-8, UTF-16 or cp950 (Big5); save it as UTF-8"), f":{reached}")


def read_text(opener: Opener, encoding: str, characters: int = -1) -> str:
    with opened(opener, encoding, None) as file:
        return file.read(characters).lstrip("\ufeff")


def read_lines(opener: Opener, encoding: str, longest: int = size_limits.LINE_CHARACTERS) -> Iterator[str]:
    def blocks() -> Iterator[Iterable[str]]:
        """Checked a block at a time, which is several times as fast."""
        with opened(opener, encoding) as file:
            count = 0
            while block := file.read(_BLOCK) + file.readline(longest + 1):
                lines = StringIO(block, newline="").readlines()
                is_plain = _END_OF_FILE not in block and max(map(len, lines)) <= longest
                yield lines if is_plain else lines_of(StringIO(block, newline=""), longest, count)
                count += len(lines)

    return chain.from_iterable(blocks())


def lines_of(file: IO[str], longest: int = size_limits.LINE_CHARACTERS, before: int = 0) -> Iterator[str]:
    """From where the file stands, which is after so many lines."""
    for number, line in enumerate(iter(partial(file.readline, longest + 1), ""), before + 1):
        if len(line) > longest:
            raise UnreadableError(
                Message("the line is over the limit of {longest:,} characters", longest=longest), f":{number}"
            )
        if line[0] != _END_OF_FILE:
            yield line.rstrip(_END_OF_FILE)

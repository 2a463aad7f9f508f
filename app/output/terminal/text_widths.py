"""Measuring, padding and wrapping of text for a terminal, where a Chinese character is two columns wide."""

import re
from functools import cache, lru_cache

_HAN = r"\u2e80-\u9fff\uf900-\ufaff\uff00-\uffef"
_OPENING, _CLOSING = "（「『", "，。、；：？！）」』"
# This pattern matches a piece of text that must stay on one line. A line may break at a space or beside a Chinese
# character, but not between a character and its punctuation, nor inside a `command` in backticks.
# The pattern is slow to compile, so it stays a string until some text has to be wrapped.
_UNBREAKABLE_PIECE = rf"[{_OPENING}]*(?:[{_HAN}]|(?:`[^`]{{1,40}}`|[^\s{_HAN}])+)[{_CLOSING}]*\s*|\s+"


def width(text: str) -> int:
    return len(text) if text.isascii() else _non_ascii_width(text)


@lru_cache(maxsize=4096)
def _non_ascii_width(text: str) -> int:
    # Clients' names are too many to cache. Nearly all are in ASCII and the common Chinese characters, which are wide
    # and take three bytes each.
    if _ascii_and_common_han().fullmatch(text):
        return (len(text) + len(text.encode())) // 2
    from rich.cells import cell_len  # Imported here to keep start-up fast.

    return cell_len(text)


@cache
def _ascii_and_common_han() -> re.Pattern[str]:
    return re.compile("[ -~\u4e00-\u9fff]*")


def padded(text: str, columns: int, to_the_right: bool = False) -> str:
    gap = " " * (columns - width(text))
    return gap + text if to_the_right else text + gap


def wrapped(text: str, columns: int) -> list[str]:
    """Split the text into lines that are at most `columns` wide. A word is cut only if it is longer than a line."""
    if width(text) <= columns:
        return [text]
    lines = [""]
    for piece in re.findall(_UNBREAKABLE_PIECE, text):
        for part in [piece] if width(piece.rstrip()) <= columns else piece:
            if lines[-1] and width(lines[-1] + part.rstrip()) > columns and not part.isspace():
                lines.append("")
            lines[-1] += part
    return [line.rstrip() for line in lines]


def indented(text: str, columns: int | None, first: str, rest: str | None = None) -> str:
    """Return the text wrapped to `columns`, with the prefix `first` on its first line and `rest` on later lines.

    `columns` is None for a pipe, and the text is then not wrapped.
    """
    rest = " " * width(first) if rest is None else rest
    lines = wrapped(text, max(columns - max(width(first), width(rest)), 10)) if columns else [text]
    return first + f"\n{rest}".join(lines)

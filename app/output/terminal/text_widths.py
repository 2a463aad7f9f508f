"""Text as a terminal sets it, where a Chinese character takes two columns."""

import re
from functools import lru_cache

_HAN = r"\u2e80-\u9fff\uf900-\ufaff\uff00-\uffef"
_OPENING, _CLOSING = "（「『", "，。、；：？！）」』"
# A line may break at a space or beside a Chinese character, but not within its punctuation or a `command`.
# Its ranges are slow to compile, so that waits until something has to be wrapped.
_PIECE = rf"[{_OPENING}]*(?:[{_HAN}]|(?:`[^`]{{1,40}}`|[^\s{_HAN}])+)[{_CLOSING}]*\s*|\s+"


def width(text: str) -> int:
    return len(text) if text.isascii() else _cells(text)


@lru_cache(maxsize=4096)
def _cells(text: str) -> int:
    from rich.cells import cell_len

    return cell_len(text)


def padded(text: str, columns: int, to_the_right: bool = False) -> str:
    gap = " " * (columns - width(text))
    return gap + text if to_the_right else text + gap


def wrapped(text: str, columns: int) -> list[str]:
    """Only a word that is longer than a line is cut."""
    if width(text) <= columns:
        return [text]
    lines = [""]
    for piece in re.findall(_PIECE, text):
        for part in [piece] if width(piece.rstrip()) <= columns else piece:
            if lines[-1] and width(lines[-1] + part.rstrip()) > columns and not part.isspace():
                lines.append("")
            lines[-1] += part
    return [line.rstrip() for line in lines]


def indented(text: str, columns: int | None, first: str, rest: str | None = None) -> str:
    """None is a pipe, which has no width to wrap to."""
    rest = " " * width(first) if rest is None else rest
    lines = wrapped(text, max(columns - max(width(first), width(rest)), 10)) if columns else [text]
    return first + f"\n{rest}".join(lines)

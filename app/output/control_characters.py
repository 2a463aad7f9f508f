"""Control characters from users' files, shown as text so that they never drive a terminal."""

import re

_DRIVING = r"\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f"
_REORDERING = r"\u202a-\u202e\u2066-\u2069"
_ANYWHERE = re.compile(f"[{_DRIVING}]")
_ON_A_TERMINAL = re.compile(rf"[{_DRIVING}{_REORDERING}]|\r(?!\n)")


def _spelled(found: re.Match[str]) -> str:
    return found[0].encode("unicode_escape").decode()


def escaped(text: str, on_a_terminal: bool = True) -> str:
    """Elsewhere, what is harmless in a file stays: it may yet be piped to a terminal, so the rest does not."""
    return (_ON_A_TERMINAL if on_a_terminal else _ANYWHERE).sub(_spelled, text)


def safe(text: str) -> str:
    """For a message or a table's cell."""
    return escaped(text.replace("\r\n", "\n").replace("\t", " "))


def printable(name: str) -> str:
    """A file's name may hold bytes that are no text, which no workbook can."""
    return name.encode(errors="replace").decode()


def in_json(text: str) -> str:
    """The same value. `json` escapes only the first 32."""
    return _ON_A_TERMINAL.sub(lambda found: f"\\u{ord(found[0]):04x}", text)

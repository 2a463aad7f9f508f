"""Escaping of control characters, so that text from a user's file cannot send commands to a terminal."""

import re

_CONTROL_CODES = r"\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f"
_BIDI_CONTROLS = r"\u202a-\u202e\u2066-\u2069"
_UNSAFE_ANYWHERE = re.compile(f"[{_CONTROL_CODES}]")
_UNSAFE_ON_A_TERMINAL = re.compile(rf"[{_CONTROL_CODES}{_BIDI_CONTROLS}]|\r(?!\n)")


def _backslash_escape(found: re.Match[str]) -> str:
    return found[0].encode("unicode_escape").decode()


def escaped(text: str, on_a_terminal: bool = True) -> str:
    """Return the text with its control characters written as backslash escapes.

    Text that is not bound for a terminal keeps its lone carriage returns and its text-direction controls, which are
    harmless in a file. The other control characters are still escaped, since the file may later be piped to a terminal.
    """
    return (_UNSAFE_ON_A_TERMINAL if on_a_terminal else _UNSAFE_ANYWHERE).sub(_backslash_escape, text)


def escaped_for_display(text: str) -> str:
    """Return the text ready for a message or a table's cell: tabs become spaces, and control characters are escaped."""
    return escaped(text.replace("\r\n", "\n").replace("\t", " "))


def escaped_json(text: str) -> str:
    """Return the JSON text with every character that is unsafe on a terminal escaped. It parses to the same value.

    Python's `json` module escapes only the first 32 control characters.
    """
    return _UNSAFE_ON_A_TERMINAL.sub(lambda found: f"\\u{ord(found[0]):04x}", text)

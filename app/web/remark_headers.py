"""The headers in which the API gives the notes and the warning that a command prints on standard error."""

import re
from collections import OrderedDict
from collections.abc import Collection, Mapping
from threading import Lock
from typing import Any
from urllib.parse import quote, unquote

from fastapi import Request, Response

from contract_lifecycle.domain.errors import NotFoundError
from contract_lifecycle.language.catalogue import english
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import SEMICOLON, Message, joined, together, verbatim
from contract_lifecycle.queries.audit_page.audit_view import AuditView
from contract_lifecycle.queries.common.declaration import Query, Remarks
from contract_lifecycle.queries.common.remarks import note_lines, remarks_of, warning_line
from contract_lifecycle.readers.users import arguments

# A proxy such as nginx allows 4,096 bytes for all of a reply's headers.
_MOST_CHARACTERS = 1200
_CUT = "..."
_QUESTIONS_KEPT = 256
_KEPT_AS_IT_IS = "".join(chr(code) for code in range(0x20, 0x7F) if chr(code) != "%")
# The start of a character's encoding at the end of a text: its first byte and any more, or only part of a byte.
_LAST_ENCODED_CHARACTER = re.compile(r"(%[C-F].(%[89AB].)*)?(%.?)?$")
_ENCODING = f"It is in English, percent-encoded outside printable ASCII, and cut at {_MOST_CHARACTERS:,} characters."
_DESCRIPTIONS = {
    "X-Warning": ("string", f"The command's line of warning, if it has one. {_ENCODING}"),
    "X-Note": ("string", f"The command's notes, if it has any, joined by semicolons. {_ENCODING}"),
    "X-Complete": ("boolean", "Whether sources cover the days that the whole answer rests on, if it rests on any."),
    "X-Whole-Market": ("boolean", "With no `name`: whether lists or reports give every product of the days."),
    "X-Underlyings": ("integer", "With no `name`: how many underlyings the answer looked at."),
}


def described(query: Query) -> dict[str, Any]:
    """Return the OpenAPI description of the headers that the query's route may send."""
    return {
        name: {"description": description, "schema": {"type": kind}}
        for name, (kind, description) in _DESCRIPTIONS.items()
        if query.market_days or name not in ("X-Whole-Market", "X-Underlyings")
    }


def header_text(message: Message) -> str:
    """Return a message as the value of a header, in which a user's text can neither end the line nor be misread."""
    text = quote(english(message).strip(" "), _KEPT_AS_IT_IS, errors="replace")
    if len(text) <= _MOST_CHARACTERS:
        return text
    return _LAST_ENCODED_CHARACTER.sub("", text[: _MOST_CHARACTERS - len(_CUT)]) + _CUT


def warn_of_unknown_parameters(request: Request, response: Response, known: Collection[str]) -> None:
    """Begin the reply's warning with any parameter that the route ignored, such as `date` in place of `on`.

    Such a request is not refused, since a client may add parameters of its own, as to get past a cache.
    """
    if unknown := [name for name in request.query_params if name not in known]:
        ignored = Message(
            "this route has no parameter {name!r}, and ignored it; it takes {known}",
            name=unknown[0][:40],
            known=", ".join(known),
        )
        rest = unquote(response.headers.get("X-Warning", ""))
        response.headers["X-Warning"] = header_text(joined(SEMICOLON, (ignored, verbatim(rest))) if rest else ignored)


def headers_of(remarks: Remarks) -> dict[str, str]:
    lines = {"X-Warning": warning_line(remarks), "X-Note": together(note_lines(remarks))}
    headers = {name: header_text(line) for name, line in lines.items() if line}
    if remarks.is_complete is not None:
        headers["X-Complete"] = str(remarks.is_complete).lower()
    if market := remarks.market:
        headers |= {"X-Whole-Market": str(market.is_known).lower(), "X-Underlyings": str(market.underlyings)}
    return headers


class RemarkHeaders:
    """The headers of a server's latest questions, which are kept because all the pages of a list share them."""

    def __init__(self) -> None:
        self._kept: OrderedDict[object, dict[str, str]] = OrderedDict()
        self._lock = Lock()

    def of(self, query: Query, view: AuditView, answer: Any, given: Mapping[str, Any]) -> dict[str, str]:
        """Return the headers for a whole answer. `view` is pinned, and `given` has the request's unparsed arguments."""
        if query.remarks is None:
            return headers_of(
                remarks_of(query, view, answer)._replace(warning=together(getattr(answer, "warnings", ())))
            )
        # A command's days are parsed before its remarks get them.
        parsed = {
            p.name: arguments.day_if_given(given[p.name]) if p.takes == "day" else given[p.name]
            for p in query.parameters
        }
        key = (query.name, view.origin_of_tables, view.at, view.announced_by, arguments.today(), repr(given))
        with self._lock:
            headers = self._kept.get(key)
        if headers is None:
            headers = headers_of(_remarks(query, view, answer, parsed))
            with self._lock:
                self._kept[key] = headers
                if len(self._kept) > _QUESTIONS_KEPT:
                    self._kept.popitem(last=False)
        return headers


def _remarks(query: Query, view: AuditView, answer: Any, parsed: Mapping[str, Any]) -> Remarks:
    try:
        return remarks_of(query, view, answer, **parsed)
    except NotFoundError as error:
        # A search that finds nothing fails as a command, but its route answers with an empty list.
        return Remarks([message_of(error)])

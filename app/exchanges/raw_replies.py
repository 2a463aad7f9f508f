"""Keeping the exchanges' raw replies as evidence, each in a file named by its hash, and reading facts from a reply."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path

from contract_lifecycle.domain.errors import InputError, LifecycleError, faults_of
from contract_lifecycle.domain.facts.base import Fact
from contract_lifecycle.domain.facts.daily_files import DailyFile
from contract_lifecycle.domain.facts.sightings import FinalSettlement
from contract_lifecycle.domain.facts.stored import daily_rows
from contract_lifecycle.domain.model.identifiers.symbols import SYMBOL, Kind, Symbol
from contract_lifecycle.exchanges.client import FetchError
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message, concatenated
from contract_lifecycle.language.progress import silent
from contract_lifecycle.readers import leading_zeros
from contract_lifecycle.readers.drafts import UNRECOGNISED, Reading
from contract_lifecycle.readers.exchange_tables import empty_replies
from contract_lifecycle.readers.files import read_files
from contract_lifecycle.readers.formats import containers
from contract_lifecycle.readers.formats.faults import UnreadableError
from contract_lifecycle.replay.log.source_copies import SourceCopies

_MARKUP = re.compile(rb"(\xef\xbb\xbf)?\s*<")


class RawReplies:
    """The raw replies in the evidence folder.

    Until a reply's facts are recorded, a note in the folder says which request the reply answers. A run that was
    stopped can then reuse the reply, and need not ask again.
    """

    def __init__(self, copies: SourceCopies) -> None:
        self._copies, self._notes = copies, copies.folder / "unrecorded"

    def keep(self, body: bytes) -> str:
        """Save a reply under its hash, and return the file's path."""
        with self._writing():
            return str(self._copies.keep(body))

    def note(self, request: str, path: str) -> None:
        """Note that the file at `path` is the reply to the request, and is not yet recorded."""
        with self._writing():
            self._notes.mkdir(exist_ok=True)
            self._note_of(request).write_text(Path(path).name, "ascii")

    def noted(self, request: str) -> bytes | None:
        """Return the saved reply to the request, if it is not yet recorded and still matches its hash."""
        with suppress(OSError, ValueError):
            if copy := self._copies.find(self._note_of(request).read_text("ascii")):
                return copy.read_bytes()
        return None

    def forget(self, request: str) -> None:
        """Remove the note for a request whose reply has been recorded. The reply itself stays."""
        with suppress(OSError):
            self._note_of(request).unlink()
            self._notes.rmdir()

    def _note_of(self, request: str) -> Path:
        return self._notes / sha256(request.encode()).hexdigest()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                Message(
                    "cannot keep evidence in {folder}: {strerror}; give --evidence",
                    folder=self._copies.folder,
                    strerror=error.strerror,
                )
            ) from None


def check_contract_kind(reading: Reading, contracts: str | None) -> None:
    """Raise FetchError if a table that should name only futures, or only options, names the other kind."""
    if contracts and _kinds_shown(fact for _, fact in reading.facts) - {contracts}:
        raise FetchError(
            Message("the reply is {kind} of another sort, so the service may have changed", kind=reading.kind)
        )


def _kinds_shown(facts: Iterable[Fact]) -> set[Kind]:
    """Return the kinds of contract (future, option) that the daily files and final settlements in `facts` name."""
    symbols: set[str] = set()
    for fact in facts:
        if isinstance(fact, DailyFile):
            symbols.update(row.subject for group in fact.rows for row in daily_rows.rows_of(group))
        elif isinstance(fact, FinalSettlement):
            symbols.add(fact.symbol)
    return {Symbol(symbol).kind for symbol in symbols if SYMBOL.fullmatch(symbol)}


def read_reply(reading: Reading, known: Callable[[], leading_zeros.KnownCodes], is_json_due: bool) -> None:
    """Read a saved reply's facts, or raise FetchError.

    The reply's format is recognised from its content, since the exchanges' Content-Type headers cannot be trusted.
    `is_json_due` says that the endpoint serves no web pages, so that one with no table in it means we were turned away.
    """
    try:
        read_files([reading], known, silent)
    except InputError as error:
        if is_json_due and reading.kind == UNRECOGNISED and _is_unexplained_page(Path(reading.path)):
            raise _page_for_json(Message("a web page")) from None
        first, *others = faults_of(error)
        more = Message(" (and {count:,} more)", count=len(others)) if others else None
        raise FetchError(concatenated(first, more)) from None
    except LifecycleError as error:  # the reply's format needs an optional extra that is not installed
        raise FetchError(message_of(error)) from None
    if is_json_due and reading.kind == empty_replies.EMPTY_PAGE:
        raise _page_for_json(reading.kind)


def _is_unexplained_page(file: Path) -> bool:
    """Return whether the file is a web page, other than one that tells of a ban or of maintenance."""
    if not _MARKUP.match(file.read_bytes()):
        return False
    pages = []
    with suppress(UnreadableError):  # a page that is too broken to parse tells of neither
        pages = [content._replace(alert="") for content in containers.contents(file)]
    try:
        for page in pages:
            empty_replies.without_table(page)
    except UnreadableError:
        return False
    return True


def _page_for_json(page: Message) -> FetchError:
    return FetchError(
        Message("the reply is {page} where JSON was due; the server may want a browser's --user-agent", page=page)
    )

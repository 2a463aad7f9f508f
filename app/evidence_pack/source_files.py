"""The source files of a pack: which are put in, under what names, and which are named as missing or withheld."""

import re
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

from contract_lifecycle.domain.errors import LifecycleError
from contract_lifecycle.evidence_pack.check import Json
from contract_lifecycle.evidence_pack.contents import Contents
from contract_lifecycle.queries.audit_page.source_files import file_name
from contract_lifecycle.readers import files
from contract_lifecycle.readers.formats.containers import Content
from contract_lifecycle.readers.formats.faults import UnreadableError
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.users import event_file
from contract_lifecycle.replay.store import Store
from contract_lifecycle.web.report.source_files import download_name

_CODE = re.compile(r"(?<![0-9/-])[0-9]{2,6}[A-Z]?[0-9]?(?![0-9/-])")  # A date's year is no code.
_SUFFIX_BY_START = {b"%PDF": ".pdf", b"PK\x03\x04": ".zip"}


class Source(NamedTuple):
    sha256: str
    name: str
    status: Literal["included", "not_kept", "changed", "withheld"]
    file: str | None = None  # its name in the pack
    copy: Path | None = None


class SourceFiles:
    def __init__(self, store: Store, contents: Contents) -> None:
        self._copies, self._contents = store.log.source_copies(), contents
        self._codes = cache(lambda: set(store.log.streams("0", ":")))  # An underlying's stream starts with a digit.
        self._names: dict[str, str] = {}
        self.found: dict[str, Source] = {}

    def note(self, body: Json, is_needed: bool) -> None:
        """Note the name of a fact's file, and add the file to the pack's sources if the period rests on the fact."""
        if digest := body["source_sha256"]:
            self._names.setdefault(digest, file_name(body["source"]))
            if is_needed:
                self.add(digest)

    def add(self, digest: str) -> Source | None:
        """Add a file to the pack's sources, and return it, unless no fact of the pack was read from it."""
        if digest in self._names and digest not in self.found:
            name, copy = self._names[digest], self._copies.find(digest)
            if copy is None:
                self.found[digest] = Source(digest, name, "changed" if self._copies.has(digest) else "not_kept")
            elif self._contents.underlying and not self._may_be_shown(copy, self._contents.underlying):
                self.found[digest] = Source(digest, name, "withheld")
            else:
                self.found[digest] = Source(digest, name, "included", _name_in_the_pack(digest, name, copy), copy)
        return self.found.get(digest)

    def _may_be_shown(self, copy: Path, code: str) -> bool:
        """Return whether each part of a file is an exchange's table, or else tells of no other company.

        The file itself is read, since a row that the log already had was not recorded from it.
        """
        notices = 0
        try:
            for content, table in files.parts_of(copy):
                notices += bool(content.prose and not table)
                if table and table.layout is event_file.LAYOUT and self._names_another(table, code):
                    return False
                # A sheet or a zip's member that is no known table could hold anything.
                if content.part and not (table or content.prose) and _has_text(content):
                    return False
        except (LifecycleError, UnreadableError):
            return False
        return notices <= 1

    def _names_another(self, table: Table, code: str) -> bool:
        """Return whether an event file has another company's row, or its code in a title or a comment."""
        others = self._codes() - {code}
        # A spreadsheet drops an ETF's leading zeros.
        spellings = {code, code.lstrip("0")} - others
        remarks = [cells for _, cells in table.title_rows]
        for _, cells in table.rows():
            named = table.named(cells)
            subject, successor = (
                set(_CODE.findall(named.get(column, "").upper().replace(",", ""))) for column in ("underlying", "into")
            )
            if cells[0].lstrip().startswith("#"):
                remarks.append(cells)
            is_a_fact = not event_file.is_comment(table, cells)
            if is_a_fact and named.get("underlying", "").strip() and spellings.isdisjoint(subject | successor):
                return True
        return any(others.intersection(_CODE.findall(" ".join(cells))) for cells in remarks)


def _has_text(content: Content) -> bool:
    return not content.grid_makers or any("".join(cells).strip() for _, cells in content.grid_makers[0]().rows)


def _name_in_the_pack(digest: str, name: str, copy: Path) -> str:
    """Return a name that is safe on any system, and short enough for Windows. A fetched file's name has no ending."""
    with copy.open("rb") as file:
        ending = "" if Path(name).suffix else _SUFFIX_BY_START.get(file.read(4), "")
    return f"sources/{digest[:16]}-{download_name(name[-60:] + ending)}"

"""The sources that a working paper lists, and the links to their kept copies."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Container, Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from contract_lifecycle.queries.audit_page.source_files import SourceFile

_MOST_CITED, _MOST_OTHERS = 400, 30  # Years of daily files make thousands of sources, which are counted and not listed.
_HARMLESS_ENDING = re.compile(r"\.(csv|jsonl?|txt|xlsx?|ods|pdf|docx|zip|eml|msg)$")


class SourceCopy(NamedTuple):
    """How a paper reaches the kept copy of a source file, or why it does not."""

    href: str | None  # None if no copy was kept, if it is withheld, or if it is out of a link's reach
    is_withheld: bool = False
    is_out_of_reach: bool = False  # whether a copy was kept, to which the paper cannot link

    @property
    def is_missing(self) -> bool:
        return not any(self)


CopyOf = Callable[[str], SourceCopy | None]  # Given a file's SHA-256. None leaves the file out of the paper.


class Counted(NamedTuple):
    """The files of one kind that are too many to list."""

    event: str  # the kind of fact that the files gave
    files: int
    missing: int


class Sources(NamedTuple):
    listed: dict[str, tuple[SourceFile, SourceCopy]]  # by SHA-256, in the order of recording
    counted: list[Counted]
    total: int
    missing: int
    withheld: int


def sources(
    cited: Sequence[SourceFile], others: Sequence[SourceFile], copy_of: CopyOf, kept: Container[str] | None = None
) -> Sources:
    """Return the files to list, which are the cited ones and, if they are few, the others. The rest are counted.

    `kept` has the names of the kept copies, which are their hashes. If it is given, `copy_of` is asked only about the
    listed files, since checking thousands of others against their hashes would take longer than the rest of a report.
    """
    files = {file.sha256: file for file in (*others, *cited)}
    at_a_glance = copy_of if kept is None else lambda sha256: SourceCopy(None, is_out_of_reach=sha256 in kept)
    copies = {sha256: copy for sha256 in files if (copy := at_a_glance(sha256)) is not None}
    first = sorted((file.sha256 for file in cited if file.sha256 in copies), key=lambda s: not copies[s].is_missing)
    wanted = set(first[:_MOST_CITED])
    if len(copies) - len(wanted) <= _MOST_OTHERS:
        wanted = set(copies)
    if kept is not None:
        copies |= {sha256: copy_of(sha256) or SourceCopy(None) for sha256 in wanted}
    rest: dict[str, list[SourceCopy]] = defaultdict(list)
    for sha256 in copies.keys() - wanted:
        rest[files[sha256].event].append(copies[sha256])
    return Sources(
        {sha256: (files[sha256], copies[sha256]) for sha256 in sorted(wanted, key=lambda s: files[s].position)},
        [Counted(event, len(found), sum(copy.is_missing for copy in found)) for event, found in sorted(rest.items())],
        len(copies),
        sum(copy.is_missing for copy in copies.values()),
        sum(copy.is_withheld for copy in copies.values()),
    )


def download_name(source: str) -> str:
    """Return the name under which a copy is saved. A web page gets another ending, so that it does not open as one."""
    name = re.sub(r"[^\w.-]+", "_", source).strip("._")[-100:] or "source"
    return name if _HARMLESS_ENDING.search(name.lower()) else f"{name}.txt"


def linked_from(folder: Path | None, copy: Path | None) -> SourceCopy:
    """Return how a report that is written to `folder` reaches a kept copy. None for the folder means a PDF.

    Only a relative link is given, and only if the two share a folder below the root, since any other link would spell
    out a whole path of the preparer's machine. A browser makes each link of a PDF absolute, so a PDF has none.
    """
    if copy is None:
        return SourceCopy(None)
    if folder is None or folder.parts[:2] != (copy := copy.resolve()).parts[:2]:
        return SourceCopy(None, is_out_of_reach=True)
    return SourceCopy(quote(os.fsencode(Path(os.path.relpath(copy, folder)).as_posix())))

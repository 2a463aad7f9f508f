"""Works out a file's format from its bytes, and yields the tables or the prose in it.

*Prose* is a document that is read as running text and not as a table, such as a notice. A *part* names a worksheet or a
zip member within a file, as `[name]`, and is empty for the file itself.
"""

import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from hashlib import file_digest
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

from contract_lifecycle.language.messages import Message, concatenated
from contract_lifecycle.readers.extras import require
from contract_lifecycle.readers.formats import json_rows, mail, size_limits, text
from contract_lifecycle.readers.formats.faults import UnreadableError, check_size, damaged
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Grid, Table, delimited, find_table

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_FIRST_TAG = re.compile(r"<(?:!DOCTYPE\s+)?([a-z]+)", re.IGNORECASE)
# A test of a text's opening characters: is this a document that the caller reads as prose?
IsProse = Callable[[str], bool]


class Content(NamedTuple):
    """A unit to read in a file: the file itself, a worksheet, a zip member, or one table of a page or a reply."""

    part: str = ""  # The worksheet or zip member, as `[name]`. Empty for the file itself.
    # Each function makes one candidate grid from the content. Delimited text has one for each separator.
    grid_makers: Sequence[Callable[[], Grid]] = ()
    prose: Callable[[], str] | None = None  # Returns the whole text. Set only if the caller recognises it as prose.
    status: str = ""  # The status text of a JSON reply, such as OK.
    page_text: str = ""  # All the visible text of a web page.
    alert: str = ""  # The message that a web page's script would show in a pop-up.
    name: str = ""  # The name of the worksheet or zip member. A workbook's only worksheet has a name, but no part.
    is_hidden: bool = False  # Whether this is a hidden worksheet.
    hidden_rows: Sequence[range] = ()  # The numbers of a worksheet's hidden rows.


class _Wanted(NamedTuple):
    """What the caller reads, besides the tables that a person sees on opening the file."""

    is_prose: IsProse
    hidden_sheets: bool


def checked_path(path: str) -> Path:
    """Return the path of a regular file that is neither empty nor too large, or raise UnreadableError."""
    file = Path(path)
    if not file.is_file():
        kind = (
            Message("a folder; name the files in it") if file.is_dir() else Message("not a regular file; save it first")
        )
        raise UnreadableError(
            Message("this is {kind}", kind=kind) if file.exists() else Message("there is no such file")
        )
    check_size(file.stat().st_size, size_limits.FILE_BYTES)
    if not file.stat().st_size:
        raise UnreadableError(Message("the file is empty"))
    return file


def sha256_of(file: Path) -> str:
    with file.open("rb") as stream:
        return file_digest(stream, "sha256").hexdigest()


def contents(file: Path, is_prose: IsProse = lambda start: False, *, reads_hidden: bool = True) -> Iterator[Content]:
    """Yield each unit of the file. Without `reads_hidden`, a hidden worksheet comes with its name but no grid."""
    return _contents_of_any_format(lambda: file.open("rb"), file.stat().st_size, "", _Wanted(is_prose, reads_hidden))


def _contents_of_any_format(opener: text.Opener, size: int, part: str, wanted: _Wanted) -> Iterator[Content]:
    is_prose = wanted.is_prose
    with opener() as stream:
        start = stream.read(20_000)
    if start.startswith(_ZIP):
        yield from _zip_contents(opener, size, part, wanted)
    elif start.startswith(_OLD_OFFICE):
        yield from _workbook_contents(opener, size, part, None, wanted)
    elif start.lstrip().startswith(b"%PDF-"):
        yield from _document_contents(opener, size, part, "pdf", is_prose)
    elif mail.is_mail(start):
        body = mail.body(_in_memory(opener, size, size_limits.PROSE_FILE_BYTES))
        yield from _text_contents(lambda: BytesIO(body), len(body), part, "utf-8", is_prose)
    else:
        # Only English prose, saved on a Western desktop, may be in the Western code page cp1252.
        fallbacks = ("cp1252",) if is_prose(start.decode("latin-1")) else ()
        yield from _text_contents(opener, size, part, text.encoding_of(opener, *fallbacks), is_prose)


def _in_memory(opener: text.Opener, size: int, limit: int) -> BytesIO:
    check_size(size, limit)
    with opener() as stream:
        return BytesIO(stream.read())


def _zip_contents(opener: text.Opener, size: int, part: str, wanted: _Wanted) -> Iterator[Content]:
    with opener() as stream:
        with damaged(Message("zip file")):
            archive = zipfile.ZipFile(stream)
        members = [member for member in archive.infolist() if not member.filename.endswith("/")]
        if len(members) > size_limits.ZIP_MEMBERS:
            raise UnreadableError(
                Message(
                    "the zip file is over the limit of {zip_members:,} members; split it",
                    zip_members=size_limits.ZIP_MEMBERS,
                )
            )
        # The declared sizes are safe to check, since zipfile never reads past the size that a member declares.
        names, unpacked = set(archive.namelist()), sum(member.file_size for member in members)
        is_office = bool(names & {"xl/workbook.xml", "content.xml", "word/document.xml"})
        check_size(
            unpacked,
            size_limits.DOCUMENT_BYTES if is_office else size_limits.UNPACKED_BYTES,
            Message("the file, once unpacked,"),
        )
        # The workbook library, calamine, would read an xlsb file's failed formulas as empty cells, and we have no way
        # to detect them in that format.
        if "xl/workbook.bin" in names:
            raise UnreadableError(Message("this is a binary workbook (xlsb); save it as xlsx"), part)
        if "word/document.xml" in names:
            yield from _document_contents(opener, size, part, "docx", wanted.is_prose)
        elif is_office:
            yield from _workbook_contents(opener, size, part, archive, wanted)
        elif part:
            raise UnreadableError(Message("this is a zip file within a zip file; unpack it"), part)
        else:
            for member in members:
                if member.file_size and not member.filename.startswith(("__MACOSX/", ".")):
                    with damaged(Message("zip file")):
                        # Opening a member fails if it has a password or an unknown compression.
                        archive.open(member).close()
                    for content in _contents_of_any_format(
                        partial(archive.open, member), member.file_size, _part_name(member.filename), wanted
                    ):
                        yield content._replace(name=content.name or Path(member.filename).stem)


def _part_name(name: str) -> str:
    return f"[{''.join(c for c in name[:100] if c.isprintable())}]"


def _workbook_contents(
    opener: text.Opener, size: int, part: str, archive: zipfile.ZipFile | None, wanted: _Wanted
) -> Iterator[Content]:
    require("files", Message("Reading a workbook"))
    # Imported here because it needs the `files` extra.
    from contract_lifecycle.readers.formats import workbooks

    def grid(sheet: workbooks.Sheet, part: str) -> Grid:
        return Grid(sheet.rows(), part)

    sheets = workbooks.sheets(_in_memory(opener, size, size_limits.DOCUMENT_BYTES), archive, wanted.hidden_sheets)
    for sheet in sheets:
        own_part = part + _part_name(sheet.name) if len(sheets) > 1 else part
        makers = [partial(grid, sheet, own_part)] if wanted.hidden_sheets or not sheet.is_hidden else []
        yield Content(own_part, makers, name=sheet.name, is_hidden=sheet.is_hidden, hidden_rows=sheet.hidden_rows)


def _document_contents(opener: text.Opener, size: int, part: str, kind: str, is_prose: IsProse) -> Iterator[Content]:
    require("files", Message("Reading a PDF or Word file"))
    # Imported here because it needs the `files` extra.
    from contract_lifecycle.readers.formats import documents

    read = documents.pdf_text if kind == "pdf" else documents.docx_text
    document_text = read(_in_memory(opener, size, size_limits.PROSE_FILE_BYTES))
    yield Content(
        part, prose=_prose_reader(len(document_text), lambda: document_text) if is_prose(document_text) else None
    )


def _prose_reader(size: int, read: Callable[[], str]) -> Callable[[], str]:
    """Return a function that reads the prose. The size limit applies only if that function is called."""

    def prose() -> str:
        check_size(size, size_limits.PROSE_BYTES, Message("the notice"))
        return read()

    return prose


def _text_contents(opener: text.Opener, size: int, part: str, encoding: str, is_prose: IsProse) -> Iterator[Content]:
    def whole_text() -> str:
        check_size(size, size_limits.DOCUMENT_BYTES)
        return text.read_text(opener, encoding)

    start = text.read_text(opener, encoding, 20_000).lstrip()
    if start[:1] == "{" or (start[:1] == "[" and start[1:].lstrip()[:1] in '{[]"'):
        grids, status = json_rows.grids(whole_text(), part)
        yield from (Content(part, [partial(replace, grid)], status=status) for grid in grids)
        if not grids:
            yield Content(part, status=status)
    elif start[:1] == "<" and (root := _FIRST_TAG.search(start)) and root[1] == "rss":
        require("files", Message("Reading an RSS feed"))
        # Imported here because it needs the `files` extra.
        from contract_lifecycle.readers.formats import rss

        check_size(size, size_limits.FEED_BYTES, Message("the RSS feed"))
        items = rss.rows(whole_text(), part)
        yield Content(part, [lambda: Grid(iter(items), part)])
    elif start[:1] == "<" and any(tag in start.lower() for tag in ("<html", "<table", "<!doctype html")):
        require("files", Message("Reading a web page"))
        # Imported here because it needs the `files` extra.
        from contract_lifecycle.readers.formats.html_page import Page

        page = Page(whole_text(), part)
        if is_prose(page.text):
            yield Content(part, prose=_prose_reader(len(page.text), lambda: page.text))
        else:
            yield from (Content(part, [partial(Grid, rows, part, text=page.text)]) for rows in page.grids())
            if not part:
                yield Content(page_text=page.text, alert=page.alert)
    else:
        yield Content(
            part, delimited(opener, encoding, part), _prose_reader(size, whole_text) if is_prose(start) else None
        )


def tables(path: str, layout: Layout) -> Iterator[Table]:
    """Yield each table of the file that has the given layout. Raise UnreadableError if no table has it."""
    found = False
    for content in contents(checked_path(path)):
        if table := find_table(content.grid_makers, [layout]):
            found = True
            yield table
    if not found:
        raise no_table(layout)


def no_table(layout: Layout) -> UnreadableError:
    """Return the error for a file in which no table has the given layout."""
    fault = Message(
        "this is not {kind}: it needs the columns {required}", kind=layout.kind, required=", ".join(layout.required)
    )
    return UnreadableError(concatenated(fault, layout.advice(layout.required[0])) if layout.advice else fault, ":1")

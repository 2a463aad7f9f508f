"""Printing of our HTML report to PDF, with a headless browser that is installed on the machine."""

import os
import shutil
import subprocess
from collections.abc import Iterable
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.language.messages import Message

_BROWSERS = (
    *("chromium", "chromium-browser", "google-chrome", "microsoft-edge"),
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
)
# The report loads nothing from the network. No host name resolves, so the browser cannot contact its maker either.
_OPTIONS = ("--headless", "--no-pdf-header-footer", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND")
_BOOKMARKS = "--generate-pdf-document-outline"
_TIMEOUT_SECONDS = 600
_PRINT_IT_YOURSELF = Message("write an .html report, and print that to PDF from your browser")


def browser() -> str:
    """Return the path of the browser that LIFECYCLE_BROWSER names, or else of an installed Chrome, Chromium or Edge."""
    named = os.environ.get("LIFECYCLE_BROWSER")
    found = next(filter(None, map(shutil.which, [named] if named else _BROWSERS)), None)
    if found is None:
        raise InputError(
            Message(
                "a PDF needs Chrome, Chromium or Edge, and none was found; name it in LIFECYCLE_BROWSER, or {instead}",
                instead=_PRINT_IT_YOURSELF,
            )
        )
    return found


def printed(page: str, program: str) -> bytes:
    """Return the HTML page as a PDF, printed by the browser at `program`. Raise InputError if no whole PDF results."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        source, target = Path(folder, "report.html"), Path(folder, "report.pdf")
        source.write_text(page, encoding="utf-8")
        is_root = hasattr(os, "geteuid") and os.geteuid() == 0
        as_root = ["--no-sandbox"] if is_root else []  # Chromium will not start as root with its sandbox on.
        command = [
            program,
            *_OPTIONS,
            _BOOKMARKS,
            *as_root,
            f"--user-data-dir={folder}",
            f"--print-to-pdf={target}",
            source.as_uri(),
        ]
        try:
            subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_TIMEOUT_SECONDS, check=True)
            content = target.read_bytes()
        except (OSError, subprocess.SubprocessError):
            content = b""
    if not (content.startswith(b"%PDF-") and b"%%EOF" in content[-32:]):
        raise InputError(
            Message("{program} did not make a PDF; {instead}", program=program, instead=_PRINT_IT_YOURSELF)
        )
    return content


def pages_of(content: bytes, anchors: Iterable[str]) -> dict[str, int]:
    """Return the page, counted from 1, of each anchor that a link in the PDF leads to. Without `files`, return none."""
    try:
        # Imported here because they come with the `files` extra, which a PDF does not otherwise need.
        from pdfminer.pdfdocument import PDFDocument
        from pdfminer.pdfpage import PDFPage
        from pdfminer.pdfparser import PDFParser
        from pdfminer.pdftypes import resolve1
    except ImportError:
        return {}
    found: dict[str, int] = {}
    with suppress(Exception):  # Another browser may lay its file out otherwise, and the PDF is good without the pages.
        document = PDFDocument(PDFParser(BytesIO(content)))
        numbers = {page.pageid: number for number, page in enumerate(PDFPage.create_pages(document), 1)}
        found = {anchor: numbers[resolve1(document.get_dest(anchor))[0].objid] for anchor in anchors}
    return found

"""A page of our own as a PDF, printed by a browser that is on the machine."""

import os
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.language.messages import Message

_BROWSERS = (
    *("chromium", "chromium-browser", "google-chrome", "microsoft-edge"),
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
)
# The page loads nothing, and with no name resolving the browser cannot call home either.
_OPTIONS = ("--headless", "--no-pdf-header-footer", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND")
_PATIENCE = 600  # seconds
_INSTEAD = Message("write an .html report, and print that to PDF from your browser")


def browser() -> str:
    named = os.environ.get("LIFECYCLE_BROWSER")
    found = next(filter(None, map(shutil.which, [named] if named else _BROWSERS)), None)
    if found is None:
        raise InputError(
            Message(
                "a PDF needs Chrome, Chromium or Edge, and none was found; name it in LIFECYCLE_BROWSER, or {instead}",
                instead=_INSTEAD,
            )
        )
    return found


def printed(page: str, program: str) -> bytes:
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        source, target = Path(folder, "report.html"), Path(folder, "report.pdf")
        source.write_text(page, encoding="utf-8")
        as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)  # or Chromium will not start
        command = [
            program,
            *_OPTIONS,
            *as_root,
            f"--user-data-dir={folder}",
            f"--print-to-pdf={target}",
            source.as_uri(),
        ]
        try:
            subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_PATIENCE, check=True)
            content = target.read_bytes()
        except (OSError, subprocess.SubprocessError):
            content = b""
    if not (content.startswith(b"%PDF-") and b"%%EOF" in content[-32:]):
        raise InputError(Message("{program} did not make a PDF; {instead}", program=program, instead=_INSTEAD))
    return content

"""TWSE and TPEx on loopback, with their real figures up to 2019-07-19. The program is in ../shared."""

import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from helpers import shared


@contextmanager
def standing_in(monkeypatch, *options):
    """Run the stand-in for the exchanges, and yield a function that lists the requests that it has had."""
    log = Path(f"requests-{time.monotonic_ns()}.log").resolve()
    command = [sys.executable, "-B", shared("history/stand_in.py"), *options]
    with log.open("w") as out, subprocess.Popen(command, stdout=out) as server:
        try:
            while "\n" not in log.read_text():
                assert server.poll() is None
                time.sleep(0.02)
            monkeypatch.setenv("no_proxy", "*")
            for exchange in ("twse", "tpex"):
                monkeypatch.setenv(f"LIFECYCLE_{exchange.upper()}_WEB_URL", f"{log.read_text().split()[0]}/{exchange}")
            yield lambda: log.read_text().splitlines()[1:]
        finally:
            server.kill()

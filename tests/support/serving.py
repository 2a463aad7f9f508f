"""`lifecycle serve` as a real process on loopback."""

import re
import signal
import subprocess
from contextlib import contextmanager

from helpers import LIFECYCLE


@contextmanager
def served(store, *options):
    command = [LIFECYCLE, "serve", "--db", str(store), "--port", "0", *options]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://[^/]+", server.stderr.readline())[0]
        finally:
            server.send_signal(signal.SIGINT)
            assert "Traceback" not in server.communicate(timeout=30)[1]

"""What a command needs to run as a service: a clean stop on a signal, and a log that never holds it up."""

import logging
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from queue import Full, Queue

_LINES_KEPT = 10_000  # the most lines that wait to be written; any more are dropped
_LAST_LINES_SECONDS = 1  # how long the lines that are still waiting may delay the exit
_STANDARD_ERROR = 2


@contextmanager
def until_stopped() -> Iterator[None]:
    """End the block quietly on Ctrl+C or on SIGTERM, with which a service manager stops a process."""
    is_main_thread = threading.current_thread() is threading.main_thread()  # No other thread may set a handler.
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler) if is_main_thread else None
    try:
        with suppress(KeyboardInterrupt):
            yield
    finally:
        if previous is not None:
            signal.signal(signal.SIGTERM, previous)


class _BackgroundHandler(logging.Handler):
    """Writes to standard error from a thread of its own, so that a pipe which nobody reads cannot stop the server."""

    def __init__(self) -> None:
        super().__init__()
        self._lines: Queue[bytes] = Queue(_LINES_KEPT)
        self._writer = threading.Thread(target=self._write_lines, daemon=True)
        self._writer.start()

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(Full):
            self._lines.put_nowait(f"{self.format(record)}\n".encode(errors="replace"))

    def finish(self) -> None:
        with suppress(Full):
            self._lines.put(b"", timeout=_LAST_LINES_SECONDS)
            self._writer.join(_LAST_LINES_SECONDS)

    def _write_lines(self) -> None:
        # `sys.stderr` is avoided, since Python cannot exit while a blocked thread holds that object's lock.
        with suppress(OSError):
            while line := self._lines.get():
                os.write(_STANDARD_ERROR, line)


@contextmanager
def logging_to_standard_error(name: str, level: int) -> Iterator[None]:
    """Write the records of that level and above from the named logger and its children, while the block runs."""
    logger, handler = logging.getLogger(name), _BackgroundHandler()
    logger.setLevel(level)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        handler.finish()

"""The progress bar that commands show on a terminal during long work."""

import sys
from collections.abc import Callable
from contextlib import ExitStack
from time import monotonic

from contract_lifecycle.language.catalogue import translated
from contract_lifecycle.language.messages import Message

_SECONDS_BEFORE_SHOWING = 0.5


class ProgressBar:
    """A bar that appears on a terminal once work has taken a while, and is gone before the answer is printed."""

    def __init__(self) -> None:
        self._began = monotonic()
        self._stack = ExitStack()
        self._update: Callable[..., None] | None = None

    def __call__(self, label: Message, done: int, total: int) -> None:
        if total and done >= total - 1:
            self.close()
            return
        if self._update is None and monotonic() - self._began > _SECONDS_BEFORE_SHOWING and sys.stderr.isatty():
            # Imported here to keep start-up fast.
            from rich.console import Console
            from rich.progress import Progress

            # By default rich captures standard output, and would print the command's answer on standard error.
            bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False, redirect_stderr=False)
            self._stack.enter_context(bar)
            task = bar.add_task(translated(label))
            self._update = lambda **state: bar.update(task, **state)
        if self._update:
            self._update(description=translated(label), completed=done, total=total or None)

    def close(self) -> None:
        self._stack.close()
        self._update = None

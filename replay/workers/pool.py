"""`Workers`, which does a list of independent jobs here, or in worker processes once that would be quicker.

The results come in the order of the jobs either way. A job that fails in a worker, for any reason, is done again in
this process. So an error is raised as it would be on one core, and a pool that cannot start costs only time.
"""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable, Generator, Sequence
from time import thread_time
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from pathlib import Path

    from contract_lifecycle.replay.workers.processes import Processes

Job = TypeVar("Job")
Result = TypeVar("Result")
_MOST_WORKERS = 61  # the most that the standard library's pool allows on Windows
# Starting the workers takes about half a second, most of it to import libraries. They are started only if the work
# done so far and the work in sight come to several times that.
_SECONDS_WORTH_STARTING = 2.0
# The first jobs are slow because they import the engine, so they say little about how long the others will take.
_SECONDS_OF_WARMING_UP = 0.3
_SECONDS_WORTH_SHARING = 0.1


def core_count() -> int:
    """Return how many cores this process may use, which in a container or a batch job can be fewer than there are."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


class Workers:
    """Up to `count` worker processes. They start when they are first worth it, and stay until `close`.

    With a count of 1, every job is done in this process.
    """

    def __init__(self, count: int = 1) -> None:
        self.count = min(count, _MOST_WORKERS)
        self._processes: Processes | None = None
        self._seconds_worked = 0.0
        self._lock = threading.Lock()

    def map(
        self,
        work: Callable[[Job], Result],
        jobs: Sequence[Job],
        for_workers: Callable[[Path], Callable[[Job], Result]] | None = None,
        seconds_to_prepare: float = 0,
    ) -> Generator[Result, None, None]:
        """Yield `work(job)` for each job in turn. The jobs, their results and `work` must all be picklable.

        If `work` is not, `for_workers` returns a function that is, and that gives the same results. It is given a
        temporary folder for any file that the workers need, and takes about `seconds_to_prepare`.
        """
        done, seconds = 0, 0.0
        while done < len(jobs):
            seconds_each = seconds / max(done, 1)
            if len(jobs) - done > 1 and self._is_worth_sharing(seconds_each * (len(jobs) - done), seconds_to_prepare):
                for result in self._in_workers(for_workers or (lambda _: work), jobs[done:], seconds_each):
                    yield result
                    done += 1
                break
            began = thread_time()
            result = work(jobs[done])
            took = thread_time() - began
            done, seconds, self._seconds_worked = done + 1, seconds + took, self._seconds_worked + took
            yield result
        yield from map(work, jobs[done:])

    def close(self) -> None:
        with self._lock:
            processes, self._processes = self._processes, None
        if processes:
            processes.close()

    def _is_worth_sharing(self, seconds_left: float, seconds_to_prepare: float) -> bool:
        if self.count == 1 or seconds_left < _SECONDS_WORTH_SHARING + 2 * seconds_to_prepare:
            return False
        worked = self._seconds_worked
        return worked >= _SECONDS_OF_WARMING_UP and (
            self._processes is not None or worked + seconds_left >= _SECONDS_WORTH_STARTING
        )

    def _in_workers(
        self, for_workers: Callable[[Path], Callable[[Job], Result]], jobs: Sequence[Job], seconds_each: float
    ) -> Generator[Result, None, None]:
        """Yield the results that the workers give, and stop before the first job that fails there."""
        # Imported here to keep start-up fast: most commands never start a worker.
        from contract_lifecycle.replay.workers.processes import Processes, WorkerError

        try:
            with self._lock:
                processes = self._processes = self._processes or Processes(self.count)
            yield from processes.map(for_workers, jobs, seconds_each)
        except WorkerError:
            self.count = 1  # What stopped these workers, such as a lack of memory, would most likely stop others.
            self.close()

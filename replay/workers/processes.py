"""The worker processes: starting and stopping them, and handing them jobs in batches.

They are always spawned, as Windows and macOS do anyway. A forked process would inherit open SQLite connections, and any
lock that another thread held.
"""

import gc
import logging
import multiprocessing
import os
import pickle
import shutil
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryDirectory
from time import process_time
from typing import TypeVar

Job = TypeVar("Job")
Result = TypeVar("Result")
# A batch is long enough that handing it over costs little, and short enough that the workers finish together.
_SECONDS_PER_BATCH = 0.03
# The batches under way for each worker. More would only hold more results in memory.
_BATCHES_PER_WORKER = 3
# A worker makes millions of small objects and few cycles, so it looks for garbage far less often than Python would.
_OBJECTS_PER_COLLECTION = 200_000
_log = logging.getLogger(__name__)


class WorkerError(Exception):
    """The workers could not be started, or one of them failed at a job or died."""


@contextmanager
def _reported_as_worker_error() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        _log.info("the work goes on in one process, since a worker failed", exc_info=True)
        raise WorkerError from error


class Processes:
    def __init__(self, count: int) -> None:
        self._count = count
        with _reported_as_worker_error():
            if getattr(sys, "frozen", False):
                raise OSError("a frozen program would start another copy of itself, and not Python")
            self._folder = TemporaryDirectory(prefix="lifecycle-", ignore_cleanup_errors=True)
            context = multiprocessing.get_context("spawn")
            # Nothing is sent down this pipe. It closes when this process ends in any way, which stops the workers.
            self._stop_reader, self._stop_writer = context.Pipe(duplex=False)
            self._pool = ProcessPoolExecutor(count, context, _prepare_worker, (self._stop_reader, self._folder.name))

    def map(
        self, for_workers: Callable[[Path], Callable[[Job], Result]], jobs: Sequence[Job], seconds_each: float
    ) -> Iterator[Result]:
        """Yield each job's result in turn, or raise WorkerError. `seconds_each` is a first guess at a job's time."""
        with _reported_as_worker_error():
            # The pool starts a process only when it is given a task, and they can load while `for_workers` runs.
            for _ in range(min(self._count, len(jobs))):
                self._submit(os.getpid)
            work = for_workers(Path(self._folder.name))
        under_way: deque[Future[str]] = deque()
        given = size = 0
        while given < len(jobs) or under_way:
            with _reported_as_worker_error():
                while given < len(jobs) and len(under_way) < _BATCHES_PER_WORKER * self._count:
                    # The size grows by steps, in case quick jobs are followed by slow ones.
                    size = min(max(1, int(_SECONDS_PER_BATCH / (seconds_each + 1e-6))), 2 * size + 1)
                    under_way.append(
                        self._submit(partial(_do_batch, work, jobs[given : given + size], self._folder.name))
                    )
                    given += size
                file = Path(under_way.popleft().result())
                results, seconds = pickle.loads(file.read_bytes())
                file.unlink()
            seconds_each = seconds / len(results)
            yield from results

    def close(self) -> None:
        """Stop the workers at once, even in the middle of a job."""
        self._stop_writer.close()
        self._pool.shutdown()
        self._stop_reader.close()
        self._folder.cleanup()

    def _submit(self, task: Callable[[], Result]) -> Future[Result]:
        with _holding_back_interrupts():
            return self._pool.submit(task)


@contextmanager
def _holding_back_interrupts() -> Iterator[None]:
    """Delay Ctrl+C until the block ends. A process that starts meanwhile never gets it, and prints no traceback."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _prepare_worker(stop: Connection, folder: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches every process, and the parent alone deals with it.
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    threading.Thread(target=_exit_when_closed, args=(stop, folder), daemon=True).start()


def _exit_when_closed(stop: Connection, folder: str) -> None:
    """End this worker with its parent. Left to the standard library, it would outlive a parent that was killed."""
    with suppress(EOFError, OSError):
        stop.recv()
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


def _do_batch(work: Callable[[Job], Result], batch: Sequence[Job], folder: str) -> str:
    """Do the jobs, and return the name of a file that holds their results and the seconds that they took.

    Results go by file because the pool would wait for ever for a worker that was killed halfway through a long reply.
    """
    began = process_time()
    results = [work(job) for job in batch]
    with NamedTemporaryFile(dir=folder, delete=False) as file:
        pickle.dump((results, process_time() - began), file, pickle.HIGHEST_PROTOCOL)
    return file.name


def is_a_worker_importing_the_script() -> bool:
    """Return whether this is a spawned process that is still importing its parent's script.

    Such a process already has its name, but is told of its parent only once the import has ended.
    """
    return multiprocessing.current_process().name.startswith("SpawnProcess") and not multiprocessing.parent_process()

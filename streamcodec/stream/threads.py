"""Running jobs in several threads, with their results in order."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Generic, TypeVar

if TYPE_CHECKING:
    from concurrent.futures import Future, ThreadPoolExecutor

_T = TypeVar("_T")
_JOBS_PER_THREAD = 4  # that may wait, so that no thread runs dry while the caller reads or writes


class Pipeline(Generic[_T]):
    """A queue of jobs. The caller is one of the threads: it works while it waits for a result.

    It is the only one once Python is shutting down, and after a fork.
    """

    def __init__(self, threads: int) -> None:
        # Each job, and its future if another thread may be running it.
        self._queue: deque[tuple[Callable[[], _T], Future[_T] | None]] = deque()
        self._pool: ThreadPoolExecutor | None = None  # its threads end when it is collected
        self._threads, self._process = threads, os.getpid()

    def put(self, job: Callable[[], _T]) -> Iterator[_T]:
        """Add a job, and give the results that must be taken to make room for more."""
        future = self._submit(job)
        self._queue.append((job, future))
        return self.drain(_JOBS_PER_THREAD * self._threads if future else 0)

    def drain(self, leave: int = 0) -> Iterator[_T]:
        """Give the results of all but the last `leave` jobs."""
        while len(self._queue) > leave:
            job, future = self._queue.popleft()
            if future is None or self._process != os.getpid() or future.cancel():
                yield job()
                continue
            while not future.done() and self._run_a_waiting_job():
                pass
            yield future.result()

    def _run_a_waiting_job(self) -> bool:
        """Run the first job that no thread has started, and keep its result in its place."""
        for at, (job, future) in enumerate(self._queue):
            if future and future.cancel():
                self._queue[at] = _giving(job()), None
                return True
        return False

    def _submit(self, job: Callable[[], _T]) -> "Future[_T] | None":
        if self._threads == 1 or self._process != os.getpid():
            return None
        try:
            if not self._pool:
                from concurrent.futures import ThreadPoolExecutor  # slow to import

                self._pool = ThreadPoolExecutor(self._threads - 1, "streamcodec")
            return self._pool.submit(job)
        except (RuntimeError, ImportError):
            return None


def _giving(result: _T) -> Callable[[], _T]:
    """A job that only gives this result."""
    return lambda: result

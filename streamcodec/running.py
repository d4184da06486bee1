"""What all long jobs share: how many threads they use, and how they tell of their progress."""

import os
from collections.abc import Callable

from streamcodec.errors import whole_number

MAX_THREADS = 256
Advance = Callable[[int], object]  # is told of each further amount of work that is done


def thread_count(threads: int) -> int:
    """Check a `threads` option, in which 0 stands for one on each usable processor."""
    if count := whole_number("threads", threads, 0, MAX_THREADS):
        return count
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, MAX_THREADS)


def no_progress(amount: int) -> None:
    """The Advance of a job that nobody watches."""

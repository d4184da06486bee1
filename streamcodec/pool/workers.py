"""Threads, behind a function that is used like `map`."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]


@contextmanager
def workers(threads: int) -> Iterator[Map]:
    """Give a function like `map` that runs on this many threads.

    Work that has not begun when the `with` block ends is dropped.
    """
    if threads == 1:
        yield map
        return
    executor = ThreadPoolExecutor(threads)
    try:
        yield executor.map
    finally:
        executor.shutdown(wait=False, cancel_futures=True)

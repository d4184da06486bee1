"""Finishing the writers that nobody closed.

Python's own finalizers are not enough. They run in any order, so that a file may be closed before
the writer on top of it, and late, when nothing can be imported. Some never run.
"""

import atexit
import gc
import io
import sys
import traceback
from typing import Protocol
from weakref import WeakKeyDictionary


class OpenWriter(Protocol):
    def _finish_at_exit(self) -> None: ...


# Each open writer, and the file under it. Held here, that file outlives its writer.
_writers: "WeakKeyDictionary[OpenWriter, object]" = WeakKeyDictionary()


def watch(writer: OpenWriter, file: object) -> None:
    _writers[writer] = file


def forget(writer: OpenWriter) -> None:
    _writers.pop(writer, None)


def flush_wrappers(file: object) -> None:
    """Make the text and buffered files around this one pass on what they hold."""
    for wrapper in gc.get_referrers(file):
        if isinstance(wrapper, io.TextIOWrapper | io.BufferedWriter) and not wrapper.closed:
            flush_wrappers(wrapper)
            wrapper.flush()


class _LastHandler:
    """Acts after every `atexit` handler, since any of them may still write.

    `atexit` drops its handlers once it has called them all, and that deletes this object. None of
    its methods runs before that, since a profiler that kept the frame would keep the object too.
    """

    is_exiting = False

    def __del__(self) -> None:
        if not self.is_exiting:
            return
        # A user's finalizer may yet write. What `sys` holds is finalized after all of those.
        writers = vars(sys)["_streamcodec_writers"] = list(_writers)
        for writer in reversed(writers):  # a later one may write into an earlier one
            try:
                writer._finish_at_exit()
            except Exception:
                traceback.print_exc()


atexit.register(setattr, _LastHandler(), "is_exiting", True)

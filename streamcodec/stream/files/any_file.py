"""Moving bytes to and from any binary file object, however little of `io` it implements.

"No data yet" is never the end of a file, and a short write is never a whole one: both wait.
"""

import io
import select
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import IO, Any, cast

from streamcodec.errors import UsageError
from streamcodec.formats.items import Part

File = IO[bytes] | io.BufferedIOBase | io.RawIOBase

# The ways in which a file object says that it lacks a method.
LACKING = (AttributeError, NotImplementedError, io.UnsupportedOperation)
_BUFFERED = (io.BufferedReader, io.BufferedWriter, io.BufferedRandom)


def is_plain(file: Any) -> bool:
    """Whether the file is the system's own, and no wrapper that may change or hold back bytes."""
    raw = file.raw if type(file) in _BUFFERED else file
    socket = sys.modules.get("socket")  # slow to import, and loaded if there is a socket
    return type(raw) is io.FileIO or (socket is not None and type(raw) is socket.SocketIO)


def position_of(file: File) -> int | None:
    """Where a file stands, or None if it cannot seek."""
    with suppress(*LACKING, OSError):
        if file.seekable():
            return file.tell()
    return None


def read_some(file: File, size: int) -> bytes:
    """Up to `size` bytes, without waiting for more once there are some. Empty only at the end."""
    while True:
        try:
            chunk = _read_once(file, size)
        except BlockingIOError:
            chunk = None
        if isinstance(chunk, str):
            raise UsageError("the file must be open in binary mode")
        if chunk is not None:
            return cast(bytes, chunk)
        _wait(file, to_write=False)


def may_bypass_read(file: Any, method: str) -> bool:
    """Whether `method`, such as read1, is sure to do all that `read` does.

    A wrapper that counts, hashes or decrypts may replace `read` alone, and leave the other methods
    to the file underneath or to its base class.
    """
    owner = getattr(file.read, "__self__", None)
    if owner is None or getattr(getattr(file, method, None), "__self__", None) is not owner:
        return False
    classes = (vars(base) for base in type(owner).__mro__)
    return method in next((names for names in classes if "read" in names or method in names), ())


def _read_once(file: Any, size: int) -> Any:
    if not may_bypass_read(file, "read1"):
        return file.read(size)
    try:
        chunk = file.read1(size)
    except LACKING:
        return file.read(size)
    # read1 gives b"" both at the end and when there is no data yet. read tells them apart.
    return chunk or file.read(1)


class Sink:
    """Writes all that it is given to a file."""

    def __init__(self, file: File) -> None:
        self._file: Any = file
        self._is_plain = is_plain(file)
        self._counts = self._is_plain  # it is known to say how much it took
        self.size = 0  # the bytes written so far

    def write(self, parts: Iterable[Part]) -> None:
        for part in parts:
            rest = memoryview(part)
            while rest:
                taken = self._write_once(rest)
                rest, self.size = rest[taken:], self.size + taken
                if not taken:
                    _wait(self._file, to_write=True)

    def flush(self) -> None:
        while True:
            try:
                with suppress(*LACKING):
                    self._file.flush()
                return
            except BlockingIOError:
                _wait(self._file, to_write=True)

    def _write_once(self, view: memoryview) -> int:
        file = self._file
        try:
            taken = file.write(view if self._is_plain else bytes(view))
        except BlockingIOError as error:
            return getattr(error, "characters_written", 0)
        if type(taken) is int and taken > 0:
            self._counts = True
            return min(taken, len(view))
        if isinstance(file, io.RawIOBase):
            if self._counts or type(file.write(b"")) is int:
                return 0
        elif type(taken) is not int:
            return len(view)  # a simple file-like object, which takes all and says nothing
        elif self._counts:
            return 0
        raise OSError(
            f"{type(file).__name__}.write returned {taken!r}, which leaves open whether it took "
            "the bytes: it must return how many it took"
        )


def _wait(file: Any, to_write: bool) -> None:
    """Pause until the file may be ready: poll a plain file or socket, and otherwise sleep.

    A wrapper is not polled, since its descriptor does not show whether the wrapper is ready.
    """
    if is_plain(file) and hasattr(select, "poll"):
        poll = select.poll()
        poll.register(file, select.POLLOUT if to_write else select.POLLIN)
        poll.poll(1000)
    else:
        time.sleep(0.002)

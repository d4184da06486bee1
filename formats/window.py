"""The part of a file that a reader can see. It does no I/O: its owner feeds it."""

import re
from collections.abc import Generator

from streamcodec.formats.foreign import SAMPLE


class Window:
    """The bytes from `start` to `end` of the file. `closed` says that no more will come."""

    def __init__(self) -> None:
        self._data: bytes | bytearray = b""
        self._base = 0
        self.start = self.wanted = 0
        self.closed = False
        self.head = b""  # the file's first bytes, by which an error can name its format

    @property
    def end(self) -> int:
        return self._base + len(self._data)

    def feed(self, chunk: bytes | bytearray | memoryview) -> None:
        if self.end == len(self.head) < SAMPLE:
            self.head += bytes(chunk[: SAMPLE - self.end])
        if self.start == self.end:
            self._data = bytes(chunk)
        elif not chunk:
            return
        elif len(chunk) >= self.end - self.start:  # as bytes, so that `view` needs no copy
            self._data = b"".join((memoryview(self._data)[self.start - self._base :], chunk))
        else:  # small chunks are appended, or the same bytes would be copied again and again
            if isinstance(self._data, bytes):
                self._data = bytearray(memoryview(self._data)[self.start - self._base :])
            else:
                del self._data[: self.start - self._base]
            self._data += chunk
        self._base = self.start

    def wait(self, until: int) -> Generator[None, None, bool]:
        """Yield until the window reaches that far. False if the file ends before."""
        self.wanted = until
        while self.end < until and not self.closed:
            yield None
        return self.end >= until

    def release(self, before: int) -> None:
        """The reader is done with everything before this position."""
        self.start = max(self.start, min(before, self.end))

    def jump(self, to: int) -> None:
        """Go on from another place. Only for an owner that seeks to `end` before it reads."""
        if not self.start <= to <= self.end:
            self._data, self._base, self.closed = b"", to, False
        self.start = to

    def read(self, at: int, size: int) -> bytes | bytearray:
        assert at >= self.start
        return self._data[at - self._base : at - self._base + size]

    def view(self, at: int, size: int) -> bytes | bytearray | memoryview:
        """Like `read`, but with no copy where the bytes cannot change."""
        if isinstance(self._data, bytes) and at >= self.start:
            return memoryview(self._data)[at - self._base : at - self._base + size]
        return self.read(at, size)

    def search(self, pattern: re.Pattern[bytes], at: int, end: int) -> int | None:
        match = pattern.search(self._data, max(at, self.start) - self._base, end - self._base)
        return match.start() + self._base if match else None

"""Standard input and output that wait, even if another program has made them non-blocking."""

import errno
import io
import select
import sys
from typing import Any, TextIO


class WaitingFile(io.FileIO):
    def readinto(self, buffer: Any) -> int:
        while (size := super().readinto(buffer)) is None:
            select.select([self], [], [])
        return size

    def write(self, data: Any) -> int:
        try:
            while (size := super().write(data)) is None:
                select.select([], [self], [])
        except OSError as error:
            if sys.platform == "win32" and error.errno == errno.EINVAL:  # its word for EPIPE
                raise BrokenPipeError(errno.EPIPE, "Broken pipe") from None
            raise
        return size


def waiting(stream: TextIO) -> TextIO:
    """A standard text stream again, on a WaitingFile. A Windows console is left as it is."""
    if stream not in (sys.__stdout__, sys.__stderr__) or not stream:
        return stream
    if sys.platform == "win32" and stream.isatty():
        return stream
    binary = io.BufferedWriter(WaitingFile(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(binary, stream.encoding, "backslashreplace", line_buffering=True)

"""Large buffers that are used for frame after frame.

An allocator gives large blocks back to the system when they are freed, and a new one then costs a
page fault for every 4 KB. That can take a quarter of a frame's time.
"""

from collections import deque
from contextlib import suppress

from bitarray import bitarray

_EXPORTS = 7  # the field of bitarray.buffer_info that counts the views of its memory
_MOST_TRIED = 16


class Buffers:
    """Lends buffers, to any thread. One is lent again only when no view of it is left.

    A view that lives on, as in a frame that a profiler keeps, costs a new buffer and nothing else.
    """

    def __init__(self) -> None:
        self._lent: deque[bitarray] = deque()  # the oldest first

    def view(self, size: int) -> memoryview:
        """At least `size` bytes, which may hold anything, for as long as any slice of it exists."""
        buffer = self._unused(size) or bitarray(8 * size)
        view = memoryview(buffer)
        self._lent.append(buffer)
        return view

    def _unused(self, size: int) -> bitarray | None:
        with suppress(IndexError):  # another thread took the last one
            for _ in range(min(len(self._lent), _MOST_TRIED)):
                buffer = self._lent.popleft()
                if buffer.buffer_info()[_EXPORTS]:
                    self._lent.append(buffer)
                elif buffer.nbytes >= size:
                    return buffer
        return None

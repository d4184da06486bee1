"""Large buffers that are used for frame after frame.

An allocator gives large blocks back to the system when they are freed, and a new one then costs a
page fault for every 4 KB. That can take a quarter of a frame's time.
"""

from collections import deque
from contextlib import suppress

from bitarray import bitarray

_EXPORTS = 7  # the field of bitarray.buffer_info that counts the views of its memory


class Buffers:
    """Lends buffers, to any thread. One is lent again only when no view of it is left."""

    def __init__(self) -> None:
        self._returned: deque[bitarray] = deque()

    def borrow(self, size: int) -> bitarray:
        """At least `size` bytes, which may hold anything."""
        with suppress(IndexError):  # another thread took the last one
            for _ in range(len(self._returned)):
                buffer = self._returned.popleft()
                if not buffer.buffer_info()[_EXPORTS]:
                    buffer.fill()
                    buffer.frombytes(bytes(max(0, size - buffer.nbytes)))
                    return buffer
                self._returned.append(buffer)
        return bitarray(8 * size, endian="big")

    def give_back(self, buffer: bitarray) -> None:
        """From now on it may be used only through the views that exist already."""
        self._returned.append(buffer)

    def view(self, size: int) -> memoryview:
        """Borrow for as long as this view, or any slice of it, exists."""
        buffer = self.borrow(size)
        view = memoryview(buffer)
        self.give_back(buffer)
        return view

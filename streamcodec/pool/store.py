"""All the reads of a run, which may be more than memory should hold."""

import io
import mmap
import tempfile
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import IO

import numpy as np
from numpy.typing import NDArray

from streamcodec.kernels.tables import Bytes, Numbers
from streamcodec.pool.reads import ROOM, Reads, copy_spans, one_in

CHUNK = 8192  # reads that are worked on at once
MOST_IN_MEMORY = 150_000_000  # bases. More go to a temporary file.
_WINDOW = 1 << 25  # bytes of that file that are mapped at once, and so count as our memory


class ReadStore:
    """Reads, numbered in the order in which they were added. `take` brings some into memory."""

    def __init__(self) -> None:
        # With room before and after the reads, they can be used where they lie.
        self._file: IO[bytes] = io.BytesIO(2 * ROOM.tobytes())
        self._lengths = [np.zeros(0, np.int32)]
        self._count = 0
        self.mates_apart = 0  # pairs whose reads hardly overlap, so that both are kept

    @classmethod
    def of(cls, reads: Reads) -> "ReadStore":
        store = cls()
        store.add(reads.packed(), reads.lengths)
        return store

    def __len__(self) -> int:
        return self._count

    def close(self) -> None:
        self._file.close()

    def add(self, codes: Bytes, lengths: Numbers) -> None:
        """Take reads that lie one after another in `codes`."""
        try:
            self._write(codes)
        except OSError as error:
            cause = f"{error.strerror}, and so many reads need a temporary file: set TMPDIR"
            raise OSError(error.errno, cause, tempfile.gettempdir()) from None
        self._lengths.append(lengths.astype(np.int32))
        self._count += len(lengths)
        vars(self).pop("_bounds", None)

    def _write(self, codes: Bytes) -> None:
        held = self._file
        if isinstance(held, io.BytesIO) and held.tell() + len(codes) > MOST_IN_MEMORY:
            self._file = tempfile.TemporaryFile()  # noqa: SIM115
            self._file.write(held.getbuffer())
        self._file.seek(-len(ROOM), io.SEEK_END)
        self._file.write(codes.data)
        self._file.write(ROOM.data)
        self._file.flush()

    @property
    def lengths(self) -> NDArray[np.int32]:
        if len(self._lengths) > 1:
            self._lengths = [np.concatenate(self._lengths)]
        return self._lengths[0]

    @cached_property
    def _bounds(self) -> NDArray[np.int64]:
        """Read i lies from byte bounds[i] to before bounds[i + 1]."""
        bounds = np.zeros(len(self) + 1, np.int64)
        np.cumsum(self.lengths, dtype=np.int64, out=bounds[1:])
        bounds += len(ROOM)
        return bounds

    @property
    def bases(self) -> int:
        return int(self._bounds[-1] - self._bounds[0])

    @property
    def are_mates_apart(self) -> bool:
        """Whether most pairs' reads do not overlap. Each such pair is two reads here."""
        return 4 * self.mates_apart > len(self)

    def chunks(self) -> Iterator[Numbers]:
        """The number of every read, in chunks."""
        for first in range(0, len(self), CHUNK):
            yield np.arange(first, min(first + CHUNK, len(self)))

    def sample(self, count: int) -> Reads:
        """At most so many reads, from all over the run."""
        return self.take(one_in(1 + len(self) // count, len(self)))

    def borrow(self, numbers: Numbers) -> Reads:
        """Like `take`, but reads that are in memory or close together stay where they lie."""
        if not len(numbers):
            return self.take(numbers)
        starts, ends = self._bounds[numbers], self._bounds[numbers + 1]
        first, end = int(starts.min()) - len(ROOM), int(ends.max()) + len(ROOM)
        if end - first > _WINDOW and not isinstance(self._file, io.BytesIO):
            return self.take(numbers)
        lengths = (ends - starts).astype(np.intp)
        return Reads(self._stored(first, end), lengths, (ends - first).astype(np.intp))

    def take(self, numbers: Numbers) -> Reads:
        """A copy of these reads, in this order. Several threads may call it at once."""
        order = np.argsort(numbers, kind="stable")
        starts = self._bounds[numbers[order]]
        sizes = (self._bounds[numbers[order] + 1] - starts).astype(np.intp)
        places = len(ROOM) + np.cumsum(sizes) - sizes
        codes = np.empty(sizes.sum() + 2 * len(ROOM), np.uint8)
        codes[: len(ROOM)] = codes[-len(ROOM) :] = ROOM
        windows = np.flatnonzero(np.diff(starts // _WINDOW)) + 1
        for some in (slice(*bounds) for bounds in pairwise([0, *windows, len(numbers)])):
            if sizes[some].any():
                first, end = int(starts[some][0]), int(starts[some][-1] + sizes[some][-1])
                within = (starts[some] - first).astype(np.intp)
                copy_spans(self._stored(first, end), within, sizes[some], codes, places[some])
        lengths, ends = np.empty((2, len(numbers)), np.intp)
        lengths[order] = sizes
        ends[order] = places + sizes
        return Reads(codes, lengths, ends)

    def _stored(self, first: int, end: int) -> Bytes:
        """These bytes, where they lie. A file is mapped for as long as they are in use."""
        if isinstance(self._file, io.BytesIO):
            return np.frombuffer(self._file.getvalue(), np.uint8)[first:end]  # It is not copied.
        start = first - first % mmap.ALLOCATIONGRANULARITY
        mapped = mmap.mmap(self._file.fileno(), end - start, access=mmap.ACCESS_READ, offset=start)
        return np.frombuffer(mapped, np.uint8)[first - start :]

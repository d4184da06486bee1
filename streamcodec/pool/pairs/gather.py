"""From whatever a caller has, to Reads in which mates are joined."""

import os
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, filterfalse, islice
from typing import IO, Any, NamedTuple

import numpy as np

from streamcodec.errors import UsageError
from streamcodec.kernels.tables import Bytes, Numbers
from streamcodec.pool.pairs import joining, matching
from streamcodec.pool.reads import ROOM, Reads, codes_of
from streamcodec.pool.workers import Map

BATCH = 8192
MOST_IN_MEMORY = 4_000_000_000  # bases
_SAMPLED = 3 * BATCH  # reads


class Record(NamedTuple):
    """One read. Its qualities and its title may be empty."""

    letters: str
    qualities: str
    title: str


class Batch(NamedTuple):
    """Some reads of one file. Their titles say which are mates, and a read with none has none."""

    letters: Sequence[str]
    qualities: Sequence[str] = ()
    titles: Sequence[str] = ()
    file: str = ""
    are_mates: bool = False  # two by two, whatever their titles

    @classmethod
    def of(cls, records: Sequence[Record]) -> "Batch":
        letters, qualities, titles = zip(*records, strict=True)
        return cls(letters, qualities, titles)


class Gathered:
    """All the reads so far. Once they are many, their codes wait in a temporary file."""

    def __init__(self, each: Map = map) -> None:
        self._each, self._names, self._count = each, matching.Names(), 0
        self._codes, self._end = np.tile(ROOM, 2), len(ROOM)  # ROOM, the reads, and space for more
        self._lengths: list[Numbers] = []
        self._file: IO[bytes] | None = None

    def __len__(self) -> int:
        return self._count

    def close(self) -> None:
        if self._file:
            self._file.close()

    def add(self, batch: Batch) -> None:
        lengths = np.fromiter(map(len, batch.letters), np.intp)
        codes = codes_of(_ascii(batch.letters), _ascii(_fitting_qualities(batch)))
        if batch.are_mates:
            firsts = 2 * np.flatnonzero(matching.can_pair(lengths).reshape(-1, 2).all(axis=1))
            reads = joining.joined(Reads.of([codes], [lengths]), firsts, firsts + 1, map)
            codes, lengths = reads.codes[len(ROOM) : -len(ROOM)], reads.lengths
        self._keep(codes)
        self._lengths.append(lengths)
        self._names.add(batch.file, batch.titles, len(lengths))
        self._count += len(lengths)

    def _keep(self, codes: Bytes) -> None:
        start, self._end = self._end, self._end + len(codes)
        size = self._end + len(ROOM)
        if size > MOST_IN_MEMORY and not self._file:
            self._file = tempfile.TemporaryFile()  # noqa: SIM115
            self._file.write(self._codes[:start].data)
            self._codes = ROOM
        if self._file:
            self._file.seek(start)
            self._file.write(np.append(codes, ROOM).data)
            return
        if size > len(self._codes):
            old, self._codes = self._codes, np.empty(min(2 * size, MOST_IN_MEMORY), np.uint8)
            self._codes[:start] = old[:start]
        self._codes[start:size] = np.append(codes, ROOM)

    def _unjoined(self) -> Reads:
        """They are valid until the next batch is added."""
        if not self._file:
            return Reads.in_place(self._codes[: self._end + len(ROOM)], self._lengths)
        self._file.flush()
        return Reads.in_place(np.asarray(np.memmap(self._file, mode="r")), self._lengths)

    def sample(self) -> Reads:
        """The latest reads."""
        return self._unjoined().only(np.arange(max(self._count - _SAMPLED, 0), self._count))

    def reads(self, is_last: bool) -> Reads:
        """With their mates joined to them. After the last call, the unjoined ones are let go."""
        reads = self._unjoined()
        if is_last:
            self._codes = ROOM
        return joining.joined(reads, *self._names.pairs(reads), self._each)


def _ascii(texts: Iterable[str]) -> bytes:
    return "".join(texts).encode("ascii", "replace")


def _fitting_qualities(batch: Batch) -> Iterable[str]:
    """A read whose qualities are missing, or do not fit it, gets ones that state no errors."""
    if not any(batch.qualities):
        return ()
    if list(map(len, batch.letters)) == list(map(len, batch.qualities)):
        return batch.qualities
    pairs = zip(batch.letters, batch.qualities, strict=True)
    return [given if len(given) == len(read) else "~" * len(read) for read, given in pairs]


def batches_of(reads: Iterable[Any]) -> Iterator[Batch]:
    """The reads that `decode_pool` takes, in batches."""
    if isinstance(reads, str | bytes | os.PathLike) or not isinstance(reads, Iterable):
        raise UsageError(
            f"reads must be many sequences, such as a list of str, not one {type(reads).__name__} "
            "(`streamcodec pool decode` takes files)"
        )
    rest = iter(reads)
    while some := list(islice(rest, BATCH)):
        pairs = [] if set(map(type, some)) == {str} else list(filter(_is_pair, some))
        if pairs:
            yield _batch(list(chain.from_iterable(pairs)))._replace(titles=(), are_mates=True)
        if len(pairs) < len(some):
            yield _batch(list(filterfalse(_is_pair, some)) if pairs else some)


def _is_pair(read: object) -> bool:
    return isinstance(read, (tuple, list)) and len(read) == 2


def _batch(reads: list[Any]) -> Batch:
    if set(map(type, reads)) == {str}:
        return Batch(list(map(str.strip, reads)))
    return Batch.of(list(map(_record, reads)))


def _record(read: Any) -> Record:
    qualities, title = getattr(read, "qualities", None) or "", getattr(read, "name", None) or ""
    return Record(_text(getattr(read, "sequence", read)), _text(qualities), str(title))


def _text(text: object) -> str:
    if isinstance(text, bytes | bytearray):
        text = text.decode("latin-1")
    if not isinstance(text, str):
        raise UsageError(
            f"a read must be a str, a record with a .sequence, or a pair of those, not {text!r:.60}"
        )
    return text.strip()

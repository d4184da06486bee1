"""From whatever a caller has, to Reads in which mates are joined."""

import os
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from streamcodec.errors import UsageError
from streamcodec.kernels.tables import Numbers
from streamcodec.pool.pairs import joining, matching
from streamcodec.pool.pairs.records import Record, is_repeat, record_of
from streamcodec.pool.pairs.texts import Texts
from streamcodec.pool.reads import Reads, codes_of
from streamcodec.pool.store import CHUNK, ReadStore
from streamcodec.pool.workers import Map

__all__ = ["BATCH", "Batch", "Gathered", "Record", "batches_of"]

BATCH = CHUNK  # reads
_SAMPLED = 3 * BATCH


class Batch(NamedTuple):
    """Some reads of one file. Their titles say which are mates, and a read with none has none."""

    letters: Sequence[str] | Texts
    qualities: Sequence[str] | Texts = ()
    titles: Sequence[str] = ()
    file: str = ""
    are_mates: bool = False  # two by two, whatever their titles

    @classmethod
    def of(cls, records: Sequence[Record]) -> "Batch":
        letters, qualities, titles = zip(*records, strict=True)
        return cls(letters, qualities, titles)


class Gathered:
    """All the reads so far. Those that it gives out are valid until it is closed, or gives more."""

    def __init__(self, each: Map = map) -> None:
        self._each = each
        self._names = matching.Names()
        self._unjoined = ReadStore()
        self._joined = ReadStore()

    def __len__(self) -> int:
        return len(self._unjoined)

    def close(self) -> None:
        self._unjoined.close()
        self._joined.close()

    def add(self, batch: Batch) -> None:
        letters = Texts.of(batch.letters)
        lengths = letters.lengths
        codes = codes_of(letters.joined, _fitting(Texts.of(batch.qualities), lengths).joined)
        before = len(self)
        if batch.are_mates:
            firsts = 2 * np.flatnonzero(matching.can_pair(lengths).reshape(-1, 2).all(axis=1))
            mates = ReadStore.of(Reads.of([codes], [lengths]))
            joining.join(mates, firsts, firsts + 1, self._unjoined, map)
        else:
            self._unjoined.add(codes, lengths)
        self._names.add(batch.file, batch.titles, len(self) - before)

    def sample(self) -> Reads:
        """Reads picked at random, since those of one strand may have come together."""
        count = min(len(self), _SAMPLED)
        return self._unjoined.take(np.random.default_rng(0).choice(len(self), count, replace=False))

    def reads(self, is_last: bool) -> ReadStore:
        """With their mates joined to them. After the last call, no more can be added."""
        firsts, seconds = self._names.pairs(self._unjoined)
        if is_last:
            self._names = matching.Names()  # to free them
        if not len(firsts):
            return self._unjoined
        self._joined.close()
        self._joined = ReadStore()
        joining.join(self._unjoined, firsts, seconds, self._joined, self._each)
        if is_last:
            self._unjoined.close()
            self._unjoined = ReadStore()  # to free its reads' lengths too
        return self._joined


def _fitting(qualities: Texts, lengths: Numbers) -> Texts:
    """A read whose qualities are missing, or do not fit it, gets ones that state no errors."""
    if not qualities.joined or np.array_equal(qualities.lengths, lengths):
        return qualities
    pairs = zip(qualities, lengths.tolist(), strict=True)
    return Texts.of([given if len(given) == length else "~" * length for given, length in pairs])


def batches_of(reads: object) -> Iterator[Batch]:
    """The reads that `decode_pool` takes, in batches."""
    if isinstance(reads, str | bytes | os.PathLike) or not isinstance(reads, Iterable):
        raise UsageError(
            f"reads must be many sequences, such as a list of str, not one {type(reads).__name__} "
            "(`streamcodec pool decode` takes files)"
        )
    rest = iter(reads)
    while some := list(islice(rest, BATCH)):
        if set(map(type, some)) == {str}:
            yield _batch(some)
            continue
        if pairs := list(filter(_is_pair, some)):
            yield _batch(list(chain.from_iterable(pairs)))._replace(titles=(), are_mates=True)
        if singles := [read for read in some if not (_is_pair(read) or is_repeat(read))]:
            yield _batch(singles)


def _is_pair(read: object) -> bool:
    return isinstance(read, (tuple, list)) and len(read) == 2


def _batch(reads: list[Any]) -> Batch:
    if set(map(type, reads)) == {str}:
        return Batch(list(map(str.strip, reads)))
    return Batch.of(list(map(record_of, reads)))

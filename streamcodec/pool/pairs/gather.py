"""From whatever a caller has, to Reads in which mates are joined."""

import os
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, islice
from typing import Any, NamedTuple

import numpy as np

from streamcodec.errors import UsageError
from streamcodec.kernels.tables import Bytes
from streamcodec.pool import mates
from streamcodec.pool.reads import Numbers, Reads, codes_of
from streamcodec.pool.workers import Map

BATCH = 8192


class Batch(NamedTuple):
    """Some reads. Two with the same name are mates, and those with no name have none."""

    letters: Sequence[str]
    qualities: Sequence[str] = ()
    names: Sequence[object] = ()


def gather(batches: Iterable[Batch], each: Map = map) -> Reads:
    codes: list[Bytes] = []
    lengths: list[Numbers] = []
    names = [np.zeros(0, np.int64)]
    for batch in batches:
        lengths.append(np.fromiter(map(len, batch.letters), np.intp))
        codes.append(codes_of(_ascii(batch.letters), _ascii(_fitting_qualities(batch))))
        hashes = [hash(name) if name else 0 for name in batch.names]
        names.append(
            np.array(hashes, np.int64) if hashes else np.zeros(len(batch.letters), np.int64)
        )
    return mates.joined(Reads.of(codes, lengths), np.concatenate(names), each)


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
    rest, pair_numbers = iter(reads), count(1)
    while some := list(islice(rest, BATCH)):
        if set(map(type, some)) == {str}:
            yield Batch(list(map(str.strip, some)))
            continue
        records: list[tuple[str, str, object]] = []
        names = mates.shared_names([str(getattr(read, "name", "")) for read in some])
        for read, name in zip(some, names, strict=True):
            if isinstance(read, tuple | list) and len(read) == 2:
                number = next(pair_numbers)
                records += (_record(mate, number) for mate in read)
            else:
                records.append(_record(read, name))
        yield Batch(*zip(*records, strict=True))


def _record(read: Any, name: object) -> tuple[str, str, object]:
    qualities = getattr(read, "qualities", None) or ""
    return _text(getattr(read, "sequence", read)), _text(qualities), name


def _text(text: object) -> str:
    if isinstance(text, bytes | bytearray):
        text = text.decode("latin-1")
    if not isinstance(text, str):
        raise UsageError(
            f"a read must be a str, a record with a .sequence, or a pair of those, not {text!r:.60}"
        )
    return text.strip()

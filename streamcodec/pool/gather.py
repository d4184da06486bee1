"""From whatever a caller has, to Reads."""

import os
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from streamcodec.errors import UsageError
from streamcodec.kernels.tables import Bytes
from streamcodec.pool import mates
from streamcodec.pool.reads import Numbers, Reads, codes_of

BATCH = 8192


class Batch(NamedTuple):
    """Reads, with a quality for every base or for none."""

    letters: list[bytes]
    qualities: list[bytes] | None = None

    def coded(self) -> tuple[list[Bytes], list[Numbers]]:
        qualities = b"".join(self.qualities) if self.qualities else None
        lengths = np.fromiter(map(len, self.letters), np.intp, len(self.letters))
        return [codes_of(b"".join(self.letters), qualities)], [lengths]


class Pairs(NamedTuple):
    """Two batches of one size, whose reads are mates."""

    first: Batch
    second: Batch

    def coded(self) -> tuple[list[Bytes], list[Numbers]]:
        first, second = self.first.coded(), self.second.coded()
        if max(first[1][0].max(), second[1][0].max()) > mates.MOST_MATE:
            return first[0] + second[0], first[1] + second[1]
        return mates.join(Reads.of(*first), Reads.of(*second))


def gather(batches: Iterable[Batch | Pairs]) -> Reads:
    codes: list[Bytes] = []
    lengths: list[Numbers] = []
    for batch in batches:
        more_codes, more_lengths = batch.coded()
        codes += more_codes
        lengths += more_lengths
    return Reads.of(codes, lengths)


def batches_of(reads: Iterable[Any]) -> Iterator[Batch | Pairs]:
    """The reads that `decode_pool` takes, in batches."""
    if isinstance(reads, str | bytes | os.PathLike) or not isinstance(reads, Iterable):
        raise UsageError(
            f"reads must be many sequences, such as a list of str, not one {type(reads).__name__} "
            "(`streamcodec pool decode` takes files)"
        )
    rest = iter(reads)
    while some := list(islice(rest, BATCH)):
        if set(map(type, some)) == {str}:
            yield Batch([read.strip().encode("ascii", "replace") for read in some])
            continue
        pairs = [read for read in some if isinstance(read, tuple | list) and len(read) == 2]
        if pairs:
            yield Pairs(*map(_batch, zip(*pairs, strict=True)))
        if len(pairs) < len(some):
            yield _batch(r for r in some if not (isinstance(r, tuple | list) and len(r) == 2))


def _batch(reads: Iterable[Any]) -> Batch:
    letters, qualities = [], []
    for read in reads:
        letters.append(_ascii(getattr(read, "sequence", read)))
        qualities.append(_ascii(getattr(read, "qualities", None) or ""))
    fit = all(len(q) == len(read) for q, read in zip(qualities, letters, strict=True))
    return Batch(letters, qualities if fit else None)


def _ascii(text: object) -> bytes:
    if isinstance(text, str):
        return text.strip().encode("ascii", "replace")
    if isinstance(text, bytes | bytearray):
        return bytes(text).strip()
    raise UsageError(
        f"a read must be a str, a record with a .sequence, or a pair of those, not {text!r:.60}"
    )

"""The two open challenges of Gimpel, Stark, Heckel and Grass, written from their figures.

decay: of each strand 10 molecules are stored, unevenly. Both halves of each break, mostly at A and
G. Short fragments are lost, the rest get a tail of C and T, and 30 pairs a strand are read.

photolithography: strands of 80 are made with 10% errors, in bursts, and half of them lack some
bases at each end. 50 pairs a strand are read. Reads of both run on into the adapter.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from streamcodec.kernels.tables import Bytes

ADAPTER = np.array(["ACGT".index(base) for base in "AGATCGGAAGAGC"], np.uint8)
BREAKS_AT = np.array([0.3902, 0.0488, 0.4878, 0.0732], np.float32)
CUT_OFF = np.array([0.4882, 0.1189, 0.0635, 0.0342, 0.0202, 0.0137, 0.0117, 0.011, 0.0096, 0.0091])
# The chance that a burst starts at a base, and that it has 1 to 4 bases.
SUBSTITUTED = 0.0212, (0.842, 0.128, 0.023, 0.007)
DELETED = 0.0683, (0.856, 0.103, 0.023, 0.019)
INSERTED = 0.0136, (0.928, 0.045, 0.013, 0.015)
CYCLES = 150  # bases in a read
STRANDS_AT_ONCE = 2000

Sequenced = tuple[Bytes, NDArray[np.integer]]  # bases [insert, place], and the size of each insert


def with_changes(bases: Bytes, share: float, rng: np.random.Generator) -> Bytes:
    places = rng.integers(0, bases.size, rng.binomial(bases.size, share))
    bases.flat[places] = (bases.flat[places] + rng.integers(1, 4, len(places))) % 4
    return bases


def fragments_of(
    strands: Bytes, rng: np.random.Generator, breaks: float
) -> tuple[Bytes, NDArray[np.intp], NDArray[np.intp]]:
    """The halves of the stored molecules in a row, and each fragment's start and length."""
    shares = rng.lognormal(0, 0.3, len(strands))
    stored = strands[rng.choice(len(strands), 10 * len(strands), p=shares / shares.sum())]
    molecules = np.pad(
        with_changes(stored, 0.0016, rng), ((0, 0), (1, 1)), constant_values=4
    ).ravel()
    molecules = molecules[(rng.random(len(molecules), np.float32) > 0.00057) | (molecules == 4)]
    halves = np.append(molecules, np.where(molecules < 4, 3 - molecules, 4)[::-1])
    chances = np.append(4 * breaks * BREAKS_AT, np.float32(1))[halves]
    cuts = np.flatnonzero(rng.random(len(halves), np.float32) < chances)
    lengths = np.diff(cuts) - 1
    kept = np.flatnonzero(rng.random(len(lengths)) < (lengths - 19) / 80)
    return halves, cuts[kept] + 1, lengths[kept]


def decay(strands: Bytes, rng: np.random.Generator, breaks: float = 0.023) -> Sequenced:
    """What is sequenced, from bases [strand, place] as indices into ACGT."""
    halves, starts, lengths = fragments_of(strands, rng, breaks)
    places = np.arange(strands.shape[1] + 8, dtype=np.int32)
    tails = 1 + 2 * rng.integers(0, 2, (len(starts), len(places)), np.uint8)
    own = halves.take(starts[:, None] + places, mode="clip")
    tailed = np.where(places < lengths[:, None], own, tails)
    drawn = rng.integers(0, len(starts), 30 * len(strands))
    return tailed[drawn], (lengths + rng.integers(6, 9, len(starts)))[drawn]


def bursts(
    kind: tuple[float, tuple[float, ...]], size: int, rng: np.random.Generator
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Where they start among so many bases, and all the places that they cover."""
    starts = rng.choice(size - 4, rng.binomial(size, kind[0]), replace=False, shuffle=False)
    sizes = rng.choice(4, len(starts), p=np.divide(kind[1], sum(kind[1])))
    covered = np.concatenate([starts[sizes >= step] + step for step in range(4)])
    return np.repeat(starts, sizes.astype(np.intp) + 1), covered


def photolithography(strands: Bytes, rng: np.random.Generator) -> Sequenced:
    """Like `decay`."""
    shares, length = rng.lognormal(0, 0.44, len(strands)), strands.shape[1]
    bases = strands[rng.choice(len(strands), 50 * len(strands), p=shares / shares.sum())]
    first, last = rng.choice(len(CUT_OFF), (2, len(bases), 1), p=CUT_OFF / CUT_OFF.sum())
    wrong = bursts(SUBSTITUTED, bases.size, rng)[1]
    bases.ravel()[wrong] ^= rng.integers(1, 4, len(wrong), np.uint8)
    is_kept = (np.arange(length) >= first) & (np.arange(length) < length - last)
    is_kept.ravel()[bursts(DELETED, bases.size, rng)[1]] = False
    bases, sizes = bases[is_kept], is_kept.sum(axis=1)
    added = bursts(INSERTED, len(bases), rng)[0]
    bases = np.insert(bases, added, rng.integers(0, 4, len(added), np.uint8))
    sizes += np.bincount(np.repeat(np.arange(len(sizes)), sizes)[added], minlength=len(sizes))
    inserts = np.zeros((len(sizes), sizes.max()), np.uint8)
    inserts[np.arange(sizes.max()) < sizes[:, None]] = bases
    return inserts, sizes


def sequenced(
    channel: Callable[[Bytes, np.random.Generator], Sequenced],
    strands: Sequence[str],
    rng: np.random.Generator,
) -> Iterator[tuple[str, str]]:
    """Pairs of reads of strands of one length."""
    table = bytes.maketrans(b"ACGT", bytes(range(4)))
    for first in range(0, len(strands), STRANDS_AT_ONCE):
        some = strands[first : first + STRANDS_AT_ONCE]
        bases = np.frombuffer("".join(some).encode().translate(table), np.uint8)
        inserts, sizes = channel(bases.reshape(len(some), -1), rng)
        inserts, sizes = with_changes(inserts, 0.0016, rng), sizes[:, None].astype(np.int32)
        places = np.arange(inserts.shape[1], dtype=np.int32)
        turned = 3 - np.take_along_axis(inserts, np.maximum(sizes - 1 - places, 0), axis=1)
        yield from zip(read(inserts, sizes, rng), read(turned, sizes, rng), strict=True)


def read(inserts: Bytes, sizes: NDArray[np.integer], rng: np.random.Generator) -> list[str]:
    bases = rng.integers(0, 4, (len(inserts), inserts.shape[1] + CYCLES), np.uint8)
    np.copyto(bases[:, : inserts.shape[1]], inserts, where=np.arange(inserts.shape[1]) < sizes)
    np.put_along_axis(bases, sizes + np.arange(len(ADAPTER)), ADAPTER[None], axis=1)
    codes = with_changes(bases[:, :CYCLES].copy(), 0.0018, rng).tobytes()
    text = codes.translate(bytes.maketrans(bytes(range(4)), b"ACGT")).decode()
    return [text[at : at + CYCLES] for at in range(0, len(text), CYCLES)]

"""Placement: from words to the rows of an array, and back (*gathering*).

A row is stored as a *bit row* for each plane. A bit's *context* is the bits above it: the
`placement.depth` of the k rows before, and those of its own row's earlier planes. A bit row, sorted
stably by context and without the bits that their context forces, is that plane's part of the word.

`array` is [depth + rows * planes, byte], and its first `depth` are given. `words` is [row, unit].
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from streamcodec.kernels.reference.bch import correct
from streamcodec.kernels.tables import UNIT, Bch, Bytes, Placement, Units


class _SortedPlane(NamedTuple):
    """One plane's sorted bit row. `starts` and `weights` are [context], the next two [position]."""

    starts: NDArray[np.intp]  # of each context
    weights: NDArray[np.intp]  # the ones that each must have
    free: NDArray[np.bool_]
    forced: Bytes  # the bit, where it is not free
    sources: NDArray[np.intp]  # where the free bits are in the plane's word
    units: slice  # this plane's part of a row's word


def _plane(placement: Placement, index: int) -> _SortedPlane:
    _, sizes, weights, units = placement.contexts[index].astype(np.intp).T  # see Placement
    first, count = placement.planes[index, 4:].tolist()
    starts = np.cumsum(sizes) - sizes
    free = np.repeat(units >= 0, sizes)
    sources = np.repeat(UNIT * (units - first) - starts, sizes) + np.arange(placement.n)
    forced = np.repeat(weights > 0, sizes).astype(np.uint8)
    return _SortedPlane(starts, weights, free, forced, sources[free], slice(first, first + count))


def _bit_rows(
    placement: Placement, array: Bytes, words: Units
) -> Iterator[tuple[int, _SortedPlane, Units, Bytes, NDArray[np.intp]]]:
    """For each bit row: its row's number, plane, word, bytes, and columns in order of context.

    The caller must finish writing one before taking the next, whose contexts depend on it.
    """
    planes = [_plane(placement, index) for index in range(len(placement.planes))]
    width = np.uint16 if placement.depth + len(planes) <= 16 else np.uint32
    above: NDArray[np.integer] = np.zeros(placement.n, width)
    for at in range(placement.depth + len(words) * len(planes)):
        row, index = divmod(at - placement.depth, len(planes))
        if row >= 0:
            order = np.argsort(above & ((1 << (placement.depth + index)) - 1), kind="stable")
            yield row, planes[index], words[row, planes[index].units], array[at], order
        above = above << 1 | np.unpackbits(array[at], count=placement.n, bitorder="little")


def _place_row(plane: _SortedPlane, word: Units, row: Bytes, order: NDArray[np.intp]) -> None:
    ordered, bits = plane.forced.copy(), np.zeros(-(-len(order) // 64) * 64, np.uint8)
    word_bits = np.unpackbits(word.astype("<u2").view(np.uint8), bitorder="little")
    ordered[plane.free] = word_bits[plane.sources]
    bits[order] = ordered
    row[: len(bits) // 8] = np.packbits(bits, bitorder="little")


def _gather_row(plane: _SortedPlane, word: Units, row: Bytes, order: NDArray[np.intp]) -> bool:
    ordered = np.unpackbits(row, count=len(order), bitorder="little")[order]
    bits = np.zeros(UNIT * len(word), np.uint8)
    bits[plane.sources] = ordered[plane.free]
    word[:] = np.packbits(bits, bitorder="little").view("<u2")
    return np.array_equal(np.add.reduceat(ordered, plane.starts, dtype=np.int64), plane.weights)


def place(placement: Placement, array: Bytes, words: Units) -> None:
    """Write a row of the array for each row of words."""
    for _, plane, word, row, order in _bit_rows(placement, array, words):
        _place_row(plane, word, row, order)


def gather(placement: Placement, array: Bytes, words: Units) -> int:
    """Undo `place`. Returns the number of rows before the first whose counts are wrong."""
    for done, plane, word, row, order in _bit_rows(placement, array, words):
        if not _gather_row(plane, word, row, order):
            return done
    return len(words)


def mend(
    placement: Placement, array: Bytes, words: Units, bch: Bch, message: Bytes, bit: int
) -> int:
    """Like `gather`, but correct the array in place, by the BCH syndromes from `bit` of `message`.

    Each bit row is gathered, corrected, placed back, and gathered again to check its counts.
    """
    for done, plane, word, row, order in _bit_rows(placement, array, words):
        _gather_row(plane, word, row, order)
        if correct(bch, word, message, bit) < 0:
            return done
        bit += bch.bits
        _place_row(plane, word, row, order)
        if not _gather_row(plane, word, row, order):
            return done
    return len(words)

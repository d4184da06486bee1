"""Cutting reads into pieces that may be of strands: without primers, adapters and tails.

Nobody need say what those are. A primer or an adapter is whatever occurs in many of the reads, and
a tail is however many bases next to one, or to a read's end, have a lopsided mix of letters.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from streamcodec.kernels.tables import UNKNOWN, Bytes, Numbers
from streamcodec.pool import tuning
from streamcodec.pool.reads import Reads

GAP = 8  # unknown bases between two pieces. Fewer than 3 in a row are part of a piece.
_WORD = 11
_LONGEST_TAIL = 16
_SAMPLE_BASES, _BATCH_BASES = 1 << 21, 1 << 20
Flags = NDArray[np.bool_]


def words_in(codes: Bytes, size: int) -> NDArray[np.uint32]:
    """[place]: the number that the `size` bases from there spell, up to 16. An N counts as A."""
    words = np.append(codes & 3, np.zeros(16, np.uint8)).astype(np.uint32)
    for step in (1, 2, 4, 8):
        words = words[:-step] << np.uint32(2 * step) | words[step:]
    return words[: len(codes)] >> np.uint32(32 - 2 * size)


def spread(flags: Flags, before: int, after: int) -> Flags:
    """Each flag is also set on so many places before and after it."""
    wider = flags.copy()
    for step in range(1, before + 1):
        wider[:-step] |= flags[step:]
    for step in range(1, after + 1):
        wider[step:] |= flags[:-step]
    return wider


def pieces_of(reads: Reads, numbers: Numbers) -> Iterator[Bytes]:
    """The codes of these reads' pieces, with a gap before and after each, in batches."""
    total = int(reads.lengths[numbers].sum())
    sample = _laid_out(reads, some := numbers[:: 1 + total // _SAMPLE_BASES])
    is_constant = _constant_words(sample, len(some))
    is_gap = _gaps(sample, is_constant)
    tails = _tail(sample, is_gap), _tail(sample[::-1], is_gap[::-1])
    for batch in np.array_split(numbers, min(1 + total // _BATCH_BASES, len(numbers))):
        codes = _laid_out(reads, batch)
        is_gap = spread(_gaps(codes, is_constant), *tails)
        codes[is_gap] = UNKNOWN
        yield np.append(codes[spread(~is_gap, GAP, 0)], np.full(GAP, UNKNOWN, np.uint8))


def _laid_out(reads: Reads, numbers: Numbers) -> Bytes:
    """The reads one after another, with a gap before each and after the last."""
    sizes = reads.lengths[numbers] + GAP
    ends = np.cumsum(sizes)
    codes: Bytes = reads.codes[
        np.arange(ends[-1] + GAP)
        + np.repeat(reads.ends[numbers] - ends, sizes + GAP * (ends == ends[-1]))
    ]
    codes[np.add.outer(np.append(0, ends), np.arange(GAP))] = UNKNOWN
    return codes


def _constant_words(sample: Bytes, read_count: int) -> Flags:
    """[word]. One that runs from a constant on into a body is much rarer than its neighbour."""
    words = words_in(sample, _WORD)[~spread(sample >= UNKNOWN, _WORD - 1, 0)]
    counts = np.bincount(words, minlength=4**_WORD)
    common = np.flatnonzero(counts > max(tuning.CONSTANT * read_count, 8))
    bases = np.arange(4)[:, None]
    neighbours = [*(4 * common + bases) % 4**_WORD, *common // 4 + bases * 4 ** (_WORD - 1)]
    is_constant = np.zeros(4**_WORD, np.bool_)
    is_constant[common] = counts[common] > 0.6 * counts[neighbours].max(axis=0)
    return is_constant


def _gaps(codes: Bytes, is_constant: Flags) -> Flags:
    is_unknown = codes >= UNKNOWN
    starts = is_constant[words_in(codes, _WORD)] & ~spread(is_unknown, _WORD - 1, 0)
    return spread(starts, 0, _WORD - 1) | spread(~spread(~is_unknown, 2, 0), 0, 2)


def _tail(codes: Bytes, is_gap: Flags) -> int:
    """How many bases before a gap are not of the strand."""
    ends = np.flatnonzero(is_gap[1:] & ~spread(is_gap, 0, 2 * _LONGEST_TAIL)[:-1])
    places = ends - np.arange(2 * _LONGEST_TAIL)[:, None]
    mixes = (codes[places, None] & 3 == np.arange(4)).sum(axis=1) / max(len(ends), 1)
    distances = np.abs(mixes - mixes[_LONGEST_TAIL:].mean(axis=0)).sum(axis=1)[:_LONGEST_TAIL]
    is_lopsided = distances > tuning.LOPSIDED + 5 / np.sqrt(len(ends) + 1)
    # One lopsided base is no tail: strands break more often at some letters.
    return int(np.flatnonzero(is_lopsided)[-1]) + 1 if is_lopsided.sum() > 1 else 0


def is_deep(sample: Reads, count: int) -> bool:
    """Whether so many reads like these cover their pool many times over."""
    numbers = np.flatnonzero(np.cumsum(sample.lengths) - sample.lengths < 2 * _SAMPLE_BASES)
    numbers = numbers[: 1 + count // 12]  # enough to see each base of a deep pool 8 times
    picked = []
    for some in np.array_split(numbers, min(len(numbers), 16)):
        words = words_in(codes := _laid_out(sample, some), 16)
        picked.append(words[(words % 8 == 3) & ~spread(codes >= UNKNOWN, 15, 0)])
    _, counts = np.unique(np.concatenate(picked), return_counts=True)
    counts = counts[counts <= tuning.CONSTANT * len(numbers)]
    # A word that occurs once may be an error, and those are left out.
    again = counts[counts > 1]
    depth = (again @ again / again.sum() - 1) * count / len(numbers) if len(again) else 0
    return bool(again.sum() > counts.sum() / 4 and depth > tuning.DEEP)

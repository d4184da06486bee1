"""Cutting reads into fragments that may be of strands: without primers, adapters and tails.

Nobody need say what those are. A primer or an adapter is whatever occurs in many of the reads, and
a tail is however many bases next to one, or to a read's end, have a lopsided mix of letters.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from streamcodec.kernels.tables import UNKNOWN, Bytes
from streamcodec.pool import tuning
from streamcodec.pool.reads import Reads, one_in, words_in
from streamcodec.pool.store import ReadStore

GAP = 8  # unknown bases between two fragments. Fewer than 3 in a row are part of a fragment.
_WORD = 11
_LONGEST_TAIL = 16
_NEARLY_ALL = 0.9
_SAMPLE_BASES, _BATCH_BASES = 1 << 21, 1 << 20
Flags = NDArray[np.bool_]


def spread(flags: Flags, before: int, after: int) -> Flags:
    """Each flag is also set on so many places before and after it."""
    wider = flags.copy()
    for step in range(1, before + 1):
        wider[:-step] |= flags[step:]
    for step in range(1, after + 1):
        wider[step:] |= flags[:-step]
    return wider


class Tail(NamedTuple):
    """What was added to one end of the fragments."""

    sure: int  # bases that every tail has
    longest: int
    letters: Flags  # [base]: whether tails have it

    def widened(self, is_gap: Flags, codes: Bytes) -> Flags:
        """The gaps, with the tails before them. A letter that tails lack is the strand's own."""
        is_gap = spread(is_gap, self.sure, 0)
        if self.longest > self.sure:
            may_be_tail = self.letters.take(codes[:-1] & 3)
            for _ in range(self.sure, self.longest):
                is_gap[:-1] |= is_gap[1:] & may_be_tail
        return is_gap


def fragments_of(store: ReadStore, step: int) -> Iterator[Bytes]:
    """The fragments of one read in every `step`, with a gap before and after each, in batches."""
    some = store.sample(1 + len(store) * _SAMPLE_BASES // (store.bases + 1))
    sample = some.packed(GAP)
    is_constant = _constant_words(sample, len(some))
    is_gap = _gaps(sample, is_constant)
    tail, head = _tail(sample, is_gap), _tail(sample[::-1], is_gap[::-1])
    numbers = one_in(step, len(store))
    batches = min(1 + store.bases // step // _BATCH_BASES, len(numbers))
    for batch in np.array_split(numbers, batches):
        codes = store.take(batch).packed(GAP)
        is_gap = tail.widened(_gaps(codes, is_constant), codes)
        is_gap = head.widened(is_gap[::-1], codes[::-1])[::-1]
        codes[is_gap] = UNKNOWN
        yield np.append(codes[spread(~is_gap, GAP, 0)], np.full(GAP, UNKNOWN, np.uint8))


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


def _tail(codes: Bytes, is_gap: Flags) -> Tail:
    """The bases before a gap that are not of the strand."""
    ends = np.flatnonzero(is_gap[1:] & ~spread(is_gap, 0, 2 * _LONGEST_TAIL)[:-1])
    places = ends - np.arange(2 * _LONGEST_TAIL)[:, None]
    mixes = (codes[places, None] & 3 == np.arange(4)).sum(axis=1) / max(len(ends), 1)
    mixes, usual = mixes[:_LONGEST_TAIL], mixes[_LONGEST_TAIL:].mean(axis=0)
    distances = np.abs(mixes - usual).sum(axis=1)
    lopsided = np.flatnonzero(distances > tuning.LOPSIDED + 5 / np.sqrt(len(ends) + 1))
    # One lopsided base is no tail: strands break more often at some letters.
    if len(lopsided) < 2:
        return Tail(0, 0, np.zeros(4, np.bool_))
    letters = mixes[lopsided].mean(axis=0) > usual
    # A part of an adapter is constant, and is no run of a few letters.
    is_sure = (mixes[lopsided] @ letters > _NEARLY_ALL) | (
        mixes[lopsided].max(axis=1) > _NEARLY_ALL
    )
    sure = lopsided[is_sure].max(initial=-1) + 1
    return Tail(int(sure), int(lopsided[-1]) + 1, letters)


def is_deep(sample: Reads, count: int) -> bool:
    """Whether so many reads like these cover their pool many times over."""
    numbers = np.flatnonzero(np.cumsum(sample.lengths) - sample.lengths < 2 * _SAMPLE_BASES)
    numbers = numbers[: 1 + count // 12]  # enough to see each base of a deep pool 8 times
    picked = []
    for some in np.array_split(numbers, min(len(numbers), 16)):
        codes = sample.only(some).packed(GAP)
        words = words_in(codes, 16)
        picked.append(words[(words % 8 == 3) & ~spread(codes >= UNKNOWN, 15, 0)])
    _, counts = np.unique(np.concatenate(picked), return_counts=True)
    counts = counts[counts <= tuning.CONSTANT * len(numbers)]
    # A word that occurs once may be an error, and those are left out.
    again = counts[counts > 1]
    depth = (again @ again / again.sum() - 1) * count / len(numbers) if len(again) else 0
    return bool(again.sum() > counts.sum() / 4 and depth > tuning.DEEP)

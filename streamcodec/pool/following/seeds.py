"""Starting tracks anywhere: on each fragment of a read that has a strand's last decoded bases.

The rows that follow confirm such a track or kill it. That is assembly, with the code closing the
gaps.
"""

from collections.abc import Iterator, Sequence
from math import ceil, log

import numpy as np
from numpy.typing import NDArray

from streamcodec.kernels.tables import BAND, CENTRE, UNKNOWN, Bytes, Numbers, Rates, Tracks
from streamcodec.pool import tuning
from streamcodec.pool.finding.fragments import fragments_of
from streamcodec.pool.following.tracks import TrackSet
from streamcodec.pool.reads import NO_BASE, bases_of, distinct_rows, keys_of, words_in
from streamcodec.pool.store import ReadStore

_MOST_BASES = 1_600_000_000  # so that places in both directions fit 32 bits
_BACK = 8  # bases before a seed that are compared too
_AHEAD = 64  # bases by which copies of one fragment are known
_BUCKET = 8  # entries, at most on average: one line of the cache
_BUCKETS_AT_ONCE = 1 << 20
_NEAR = 3  # bases between a seed and a track that is taken to be on it already
_EDGE = np.full(2 * _AHEAD, UNKNOWN, np.uint8)


class _WordIndex:
    """Where words of `size` bases occur. An entry is a word, and in its low 32 bits a place.

    The entries are sorted, and a table says where those of each *bucket* start: those with the
    same top bits. A binary search would miss the cache at most of its steps.
    """

    def __init__(self, entries: bytearray, size: int) -> None:
        self._entries = np.frombuffer(entries, np.uint64)
        self._entries.sort()
        self._size = size
        bits = min((len(self._entries) // _BUCKET).bit_length(), 2 * size)
        self._shift = 32 + 2 * size - bits  # from an entry to its bucket
        self._starts = np.full(2**bits + 1, len(self._entries), np.uint32)
        for first in range(0, 2**bits, _BUCKETS_AT_ONCE):
            buckets = np.arange(first, min(first + _BUCKETS_AT_ONCE, 2**bits), dtype=np.uint64)
            self._starts[buckets] = np.searchsorted(
                self._entries, buckets << np.uint64(self._shift)
            )

    def hits(self, words: Bytes) -> tuple[Numbers, Numbers]:
        """Pairs of a strand and a place whose word starts with the strand's [strand, base]."""
        spare = np.uint64(32 + 2 * (self._size - words.shape[1]))  # an entry's bits after those
        wanted = keys_of(words) >> np.uint64(64 - 2 * words.shape[1])
        least = wanted << spare
        most = least | np.uint64(2 ** int(spare) - 1)
        firsts = self._starts[least >> np.uint64(self._shift)].astype(np.intp)
        ends = self._starts[1:][most >> np.uint64(self._shift)]
        counts = np.minimum(ends - firsts, tuning.MOST_READS + _BUCKET).astype(np.intp)
        strands = np.repeat(np.arange(len(words)), counts)
        entries = self._entries[np.repeat(firsts, counts) + _ramps(counts)]
        is_hit = entries >> spare == wanted[strands]
        return strands[is_hit], entries[is_hit].astype(np.uint32).astype(np.intp)


class Seeds:
    """All fragments, both ways round, in one row of `codes`. Some of their words are indexed.

    A fragment's first word always is. The pool has so many `strands`, and all its reads lack their
    first `missing` bases.
    """

    def __init__(self, store: ReadStore, strands: int, missing: int) -> None:
        self._strands = strands
        self._missing = missing
        self._size = min(ceil(log(tuning.USUAL_LENGTH * strands, 4) + tuning.SPARE_SEED), 16)
        step = 1 + store.bases // min(_MOST_BASES, tuning.MOST_SEEDED * strands)
        stride = tuning.STRIDES[store.bases > tuning.MANY_BASES]
        # These grow in place, where a list of parts would be copied at the end.
        codes, first_words, words = bytearray(_EDGE.data), bytearray(), bytearray()
        lengths = []
        for forward in fragments_of(store, step):
            for some in (forward, np.where(forward < UNKNOWN, forward ^ 3, forward)[::-1]):
                starts, ends = (
                    np.flatnonzero(np.diff(some < UNKNOWN, prepend=False)).reshape(-1, 2).T
                )
                counts = np.maximum((ends - starts - self._size) // stride + 1, 0)
                ramps = _ramps(counts)
                places = np.repeat(starts, counts) + stride * ramps
                entries = words_in(some, self._size)[places].astype(np.uint64) << np.uint64(32)
                entries |= (len(codes) + places).astype(np.uint64)
                words += entries.data
                first_words += entries[ramps == 0].data
                codes += some.tobytes()
            lengths.append(np.mean((ends - starts)[counts > 0]) if counts.any() else 0)
        codes += _EDGE.data
        self.codes = np.frombuffer(codes, np.uint8)[None]
        self.fragment_length = float(np.mean(lengths))
        self._words = _WordIndex(words, self._size)
        self._first_words = _WordIndex(first_words, self._size)

    def tracks_under(self, top: Sequence[Bytes], rates: Rates) -> TrackSet:
        """The tracks that have come down a section's known first rows."""
        none = np.zeros(0, np.intp)
        tracks = self._tracks(none, none, np.zeros(0), none)
        first = min(self._missing + self._size, len(top))
        for count in range(first, len(top) + 1):
            tracks.advance(top[count - 1], rates)
            tracks, _ = self.renewed(tracks, top[:count], rates)
        return tracks

    def renewed(
        self, tracks: TrackSet, rows: Sequence[Bytes], rates: Rates
    ) -> tuple[TrackSet, TrackSet]:
        """After these rows: all tracks that are on their fragments, and the new ones among them."""
        codes, at = self.codes[0], tracks.state.position.astype(np.intp) + CENTRE
        is_inside = codes.take(at) < UNKNOWN
        is_inside[~is_inside] = codes.take(at[~is_inside] + 2) < UNKNOWN  # after an N
        tracks = tracks.take(np.flatnonzero(is_inside & (tracks.posterior > tuning.DEAD_SEED)))
        history = np.transpose(rows[-self._size - _BACK :])
        found = []
        for index, size in self._lookups(len(rows) - self._missing):
            strands, places = index.hits(history[:, -size:])
            is_new = ~_are_followed(tracks, strands, places + size)
            strands, places = strands[is_new], places[is_new]
            odds = self._odds(history[strands, :-size], places, size, len(rows))
            found.append((strands, places + size, odds))
        strands, nexts, odds = map(np.concatenate, zip(*found, strict=True))
        which, copies = self._distinct(strands, nexts - self._size)
        # They start one row early, since only a step leaves a prediction for the next row.
        fresh = self._tracks(strands[which], nexts[which] - 1, odds[which] / 4, copies)
        fresh.advance(rows[-1], rates)
        return tracks.joined(fresh), fresh

    def _lookups(self, known: int) -> Iterator[tuple[_WordIndex, int]]:
        """Where to look for the last bases of strands of which so many are known, and for how many.

        The first rows are only on fragments that start about where their strand does. One that
        lacks a base or two would have a whole seed too late, so it is sought by a shorter one.
        """
        yield self._words, min(known, self._size)
        for lacking in range(1, tuning.NEAR_INDEX + 1):
            if self._size - tuning.MOST_SHORTENED <= known - lacking < self._size:
                yield self._first_words, known - lacking

    def _odds(self, history: Bytes, places: Numbers, size: int, rows: int) -> NDArray[np.float64]:
        """That each seed of `size` bases is true, after so many rows.

        `history` is [seed, base]: what its strand has before it.
        """
        before = self.codes[0, places[:, None] - np.arange(1, history.shape[1] + 2)]
        is_same = np.zeros(before.shape, np.bool_)
        is_same[:, :-1] = bases_of(before[:, :-1]) == history[:, ::-1]
        same = is_same.argmin(axis=1)
        is_start = before[np.arange(len(places)), same] >= UNKNOWN
        lacking = rows - self._missing - size - same
        at_start = np.where(lacking <= 0, tuning.SEED_AT_INDEX, tuning.SEED_AT_START)
        prior = np.where(is_start, at_start, tuning.SEED_INSIDE)
        return np.asarray(prior / self._strands * 4.0 ** (size + same))

    def _distinct(self, strands: Numbers, places: Numbers) -> tuple[Numbers, Numbers]:
        """One seed for all copies of a fragment, which share their errors, and their number."""
        around = np.lib.stride_tricks.sliding_window_view(self.codes[0], _AHEAD)[places - _BACK]
        bases = bases_of(around)
        bases[:, _BACK:][np.logical_or.accumulate(bases[:, _BACK:] == NO_BASE, axis=1)] = NO_BASE
        return distinct_rows(bases, strands)

    def _tracks(
        self, strands: Numbers, places: Numbers, odds: NDArray[np.float64], copies: Numbers
    ) -> TrackSet:
        band, count = np.full((BAND, len(strands)), 1e-7, np.float32), len(strands)
        band[CENTRE] = 1
        positions = (places - CENTRE).astype(np.uint32)
        state = Tracks(
            band,
            positions,
            0 * positions,
            strands.astype(np.uint32),
            np.zeros((6, count), np.float32),
        )
        posterior = np.minimum(odds / (1 + odds), 0.999).astype(np.float32)
        weight = (1 + tuning.COPY_WEIGHT * np.log(copies)).astype(np.float32)
        return TrackSet(
            self.codes,
            state,
            np.arange(count, dtype=np.uint32),
            posterior,
            copies,
            weight,
            0,
            tuning.FRAGMENT_STAYS,
        )


def _ramps(counts: Numbers) -> Numbers:
    """0 to count - 1 for each count, one after another."""
    ramps: Numbers = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return ramps


def _are_followed(tracks: TrackSet, strands: Numbers, places: Numbers) -> NDArray[np.bool_]:
    """Whether a track of that strand is near each place."""
    own = np.sort(tracks.state.strand.astype(np.int64) << 32 | tracks.state.position + CENTRE)
    keys = strands.astype(np.int64) << 32 | places
    following = np.append(own, np.iinfo(np.int64).max)[np.searchsorted(own, keys - _NEAR)]
    return np.asarray(following <= keys + _NEAR)

"""Starting tracks anywhere: on each piece of a read that has a strand's last decoded bases.

The rows that follow confirm such a track or kill it. That is assembly, with the code closing the
gaps.
"""

from math import ceil, log

import numpy as np
from numpy.typing import NDArray

from streamcodec.kernels.tables import BAND, CENTRE, UNKNOWN, Bytes, Numbers, Rates, Tracks
from streamcodec.pool import tuning
from streamcodec.pool.finding.pieces import pieces_of, words_in
from streamcodec.pool.following.tracks import TrackSet
from streamcodec.pool.reads import NO_BASE, Reads, bases_of, distinct_rows, keys_of

_MOST_BASES = 1_600_000_000  # so that places in both directions fit 32 bits
_BACK = 8  # bases before a seed that are compared too
_AHEAD = 64  # bases by which copies of one piece are known


class Seeds:
    """All pieces, both ways round, in one row of `codes`. Some of their words are indexed.

    A piece's first word always is. `missing` is how many first bases the strands lack in all reads.
    """

    def __init__(self, reads: Reads, strands: int, missing: int) -> None:
        self._missing, total = missing, int(reads.lengths.sum())
        self._size = min(ceil(log(150 * strands, 4) + tuning.SPARE_SEED), 16)
        self.first_row = self._size + missing
        step = 1 + max(total // _MOST_BASES, total // (tuning.MOST_SEEDED * strands))
        stride = tuning.STRIDES[total > tuning.MANY_BASES]
        parts, entries, lengths = [np.full(2 * _AHEAD, UNKNOWN, np.uint8)], [], []
        at = len(parts[0])
        for forward in pieces_of(reads, np.arange(0, len(reads), step)):
            for codes in (forward, np.where(forward < UNKNOWN, forward ^ 3, forward)[::-1]):
                firsts, ends = (
                    np.flatnonzero(np.diff(codes < UNKNOWN, prepend=False)).reshape(-1, 2).T
                )
                counts = np.maximum((ends - firsts - self._size) // stride + 1, 0)
                places = np.repeat(firsts, counts) + stride * _ramps(counts)
                words = words_in(codes, self._size)[places].astype(np.uint64)
                entries.append(words << np.uint64(32) | (at + places).astype(np.uint64))
                parts.append(codes)
                at += len(codes)
            lengths.append(np.mean((ends - firsts)[counts > 0]) if counts.any() else 0)
        self.piece_length = float(np.mean(lengths))
        self.codes = np.concatenate([*parts, parts[0]])[None]
        del parts
        self._entries = np.concatenate(entries)
        self._entries.sort()

    def no_tracks(self) -> TrackSet:
        none = np.zeros(0, np.intp)
        return self._tracks(none, none, np.zeros(0), none)

    def renewed(
        self, tracks: TrackSet, rows: list[Bytes], rates: Rates, is_first: bool
    ) -> tuple[TrackSet, TrackSet]:
        """After these rows: all tracks that are on their pieces, and the new ones among them."""
        codes, at = self.codes[0], tracks.state.position + CENTRE
        is_inside = (codes[at] < UNKNOWN) | (codes[at + 2] < UNKNOWN)
        tracks = tracks.take(np.flatnonzero(is_inside & (tracks.posterior > tuning.DEAD_SEED)))
        history = np.transpose(rows[-self._size - _BACK :])
        size = min(self._size, len(rows) - self._missing)
        strands, places = self._hits(history[:, -size:])
        is_new = ~_are_followed(tracks, strands, places + size)
        strands, places = strands[is_new], places[is_new]
        odds = self._odds(history[strands, :-size], places, is_first) / 4.0 ** (self._size - size)
        which, copies = self._distinct(strands, places)
        # They start one row early, since only a step leaves a prediction for the next row.
        fresh = self._tracks(strands[which], places[which] + size - 1, odds[which] / 4, copies)
        fresh.advance(rows[-1], rates)
        return tracks.joined(fresh), fresh

    def _hits(self, words: Bytes) -> tuple[Numbers, Numbers]:
        """Pairs of a strand and a place at which its word [strand, base] is indexed."""
        spare = 32 + 2 * (self._size - words.shape[1])
        least = keys_of(words) >> np.uint64(64 - 2 * words.shape[1]) << np.uint64(spare)
        # In rising order, each search finds most of its way in the cache.
        bounds = least[strands := np.argsort(least), None] | np.array([0, 2**spare - 1], np.uint64)
        firsts, ends = np.searchsorted(self._entries, bounds).T
        counts = np.minimum(ends - firsts, tuning.MOST_READS)
        entries = self._entries[np.repeat(firsts, counts) + _ramps(counts)]
        return np.repeat(strands, counts), entries.astype(np.uint32).astype(np.intp)

    def _odds(self, history: Bytes, places: Numbers, is_first: bool) -> NDArray[np.float64]:
        """That each seed is true, by what comes before it. `history` is [seed, base]."""
        before = self.codes[0, places[:, None] - np.arange(1, history.shape[1] + 2)]
        is_same = np.zeros(before.shape, np.bool_)
        is_same[:, :-1] = bases_of(before[:, :-1]) == history[:, ::-1]
        same = is_same.argmin(axis=1)
        is_start = before[np.arange(len(places)), same] >= UNKNOWN
        at_start = tuning.SEED_AT_INDEX if is_first else tuning.SEED_AT_START
        return np.asarray(4.0**same * np.where(is_start, at_start, tuning.SEED_INSIDE))

    def _distinct(self, strands: Numbers, places: Numbers) -> tuple[Numbers, Numbers]:
        """One seed for all copies of a piece, which share their errors, and how many those are."""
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
            tuning.PIECE_STAYS,
        )


def _ramps(counts: Numbers) -> Numbers:
    """0 to count - 1 for each count, one after another."""
    ramps: Numbers = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return ramps


def _are_followed(tracks: TrackSet, strands: Numbers, places: Numbers) -> NDArray[np.bool_]:
    """Whether a track of that strand is near each place."""
    own = np.sort(tracks.state.strand.astype(np.int64) << 32 | tracks.state.position + CENTRE)
    keys = strands << 32 | places
    return np.asarray(np.searchsorted(own, keys - 3) < np.searchsorted(own, keys + 4))

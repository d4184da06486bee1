"""The known symbols of a frame of version 3, by which a receiver finds it and follows it.

A frame is an *opening*, a *height word*, and then stretches of the body, each with a *pilot* after
it. The opening is the same in every frame, so one search finds them all. Pilots show each slip and
each turn of sign. All of them are closed walks, and the body has the counts that they leave. See
docs/format-3.md.
"""

from dataclasses import replace
from functools import cached_property, lru_cache
from math import lcm
from typing import NamedTuple

import numpy as np

from streamcodec.block.choosing import bits_at
from streamcodec.block.walk import WalkCode, walk_bits
from streamcodec.chain import Chain
from streamcodec.chain.scaling import Scaled, Table, scale
from streamcodec.code.shuffle import Seed, noise
from streamcodec.kernels.tables import Bytes, Numbers

# A lower rate is for a noisier link, so known symbols are as many as would hold so many bits.
_OPENING_BITS = 160
_PILOT_BITS = 9
_LEAST_OPENING, _MOST_OPENING = 256, 4096
_LEAST_PILOT, _MOST_PILOT = 16, 256
_SPACING = 64  # a frame of the usual length has one symbol of pilot in so many
_USUAL_LENGTH = 1 << 18  # a longer frame is for a steadier link, and has no more pilots
_MOST_COST = 8  # pilots take at most one part in so many of what the rate leaves for correction
_STEPS = 32  # each length is less than the next by one part in so many,
_FULL_STEPS = 64  # or by one in so many of the full length
_LONGEST_GRAIN = (
    1024  # lengths are whole bytes of symbols, unless that makes them coarser than this
)
_LEAST_IDLE = 256  # symbols in one idle walk
_TYPICAL_WALK = 1 << 14


class Layout(NamedTuple):
    """Where the pilots of a frame are. The first stretch has what does not divide evenly."""

    starts: Numbers  # [pilot]
    stretch: int  # the symbols of the body between two pilots


class Framing:
    """For a stream whose full frames have this length."""

    def __init__(self, chain: Chain, rate: float, full_length: int) -> None:
        self.chain = chain
        full = scale(chain, full_length)
        assert full
        self._full = full
        thousandths = bits_at(rate, 1000)
        quarter = -(-1000 * _OPENING_BITS // (4 * thousandths))
        self._word_length = min(max(quarter, _LEAST_OPENING // 4), _MOST_OPENING // 4)
        self.length = 5 * self._word_length  # of the opening and the height word
        lengths = _lengths(chain, 2 * self.length, full_length)
        self._lengths = {length // chain._least_n: length for length in lengths}
        self.heights = list(self._lengths)  # ascending
        self._pilot = _pilot_counts(chain, max(-(-1000 * _PILOT_BITS // thousandths), _LEAST_PILOT))
        self.pilot_length = self._pilot.size if self._pilot else 0
        self._spacing = self._spacing_for(rate)

    def _spacing_for(self, rate: float) -> int:
        """From the start of one pilot to that of the next, at the least. 0 if there are none."""
        shaped = walk_bits(self._full)
        spare = shaped - bits_at(rate, self._full.size)
        ratio = _SPACING * max(self._full.size // _USUAL_LENGTH, 1)
        while ratio * spare < _MOST_COST * shaped and ratio < self._full.size:
            ratio *= 2
        return ratio * self.pilot_length if ratio * spare >= _MOST_COST * shaped else 0

    @cached_property
    def _opening_edges(self) -> Numbers | None:
        return _closed_walks(self._full, 4 * self._word_length, [Seed.OPENING])

    @cached_property
    def _word_edges(self) -> Numbers | None:
        seeds = [Seed.OPENING | height for height in self.heights]
        return _closed_walks(self._full, self._word_length, seeds)

    @cached_property
    def opening(self) -> Bytes:
        return self._spelt(self._opening_edges).ravel()

    @cached_property
    def words(self) -> Bytes:
        """[height's number, place]"""
        return self._spelt(self._word_edges)

    def _spelt(self, edges: Numbers | None) -> Bytes:
        assert edges is not None, "only for a chain that has a body"
        return (edges % len(self.chain.alphabet)).astype(np.uint8)

    def __getitem__(self, height: int) -> Bytes:
        """The opening and the height word."""
        return np.concatenate([self.opening, self.words[self.heights.index(height)]])

    def layout(self, height: int) -> Layout:
        return _layout(self._lengths[height], self.length, self._spacing, self.pilot_length)

    def body_counts(self, height: int) -> Scaled | None:
        """What the known symbols leave of a frame's counts. None if that is no walk."""
        total = scale(self.chain, self._lengths[height])
        if not total or self._opening_edges is None or self._word_edges is None:
            return None
        edges = np.append(self._opening_edges, self._word_edges[self.heights.index(height)])
        known: Table = np.bincount(edges, minlength=total.counts.size).reshape(total.counts.shape)
        layout = self.layout(height)
        if self._pilot:
            known += len(layout.starts) * self._pilot.counts
        body = replace(total, counts=total.counts - known)
        return body if layout.stretch >= self.chain.k and walk_bits(body) else None

    @cached_property
    def pilots(self) -> Bytes:
        """[vertex, pilot, place]: a vertex's own k symbols, and then its pilot.

        A pilot leads from whichever vertex the body is on back to that one. All have the same
        counts, so the frame's counts do not depend on the data.
        """
        count, k = len(self.layout(self.heights[-1]).starts), self.chain.k
        pilots = np.empty((len(self._full.vertices), count, k + self.pilot_length), np.uint8)
        if self._pilot:
            for number, vertex in enumerate(self._full.vertices):
                pilots[number, :, :k] = [self.chain.alphabet.index(symbol) for symbol in vertex]
                counts = replace(self._pilot, start=number)
                pilots[number, :, k:] = random_walks(counts, count, Seed.PILOT | number)
        return pilots

    @cached_property
    def vertex_shares(self) -> np.ndarray:
        """[vertex]: how often the body is on it."""
        return np.asarray(self._full.counts.sum(axis=1) / self._full.size)

    def with_pilots(self, body: Bytes, height: int) -> Bytes:
        """The symbols of a frame after its height word."""
        starts, stretch = self.layout(height)
        if not len(starts):
            return body
        first = len(body) - len(starts) * stretch
        stretches = body[first:].reshape(len(starts), stretch)
        frame = np.empty(len(body) + len(starts) * self.pilot_length, np.uint8)
        frame[:first] = body[:first]
        turns = frame[first:].reshape(len(starts), -1)
        turns[:, :stretch] = stretches
        turns[:, stretch:] = self._pilots_after(stretches)
        return frame

    def wrong_in_pilots(self, frame: Bytes, body: Bytes, height: int) -> int:
        """How many symbols of a frame's pilots are not those that go with this body."""
        starts, stretch = self.layout(height)
        if not len(starts):
            return 0
        stretches = body[-len(starts) * stretch :].reshape(len(starts), stretch)
        turns = frame[starts[0] - stretch : self._lengths[height]].reshape(len(starts), -1)
        return int(np.count_nonzero(turns[:, stretch:] != self._pilots_after(stretches)))

    def _pilots_after(self, stretches: Bytes) -> Bytes:
        """[pilot, place], for stretches [pilot, place] of the body."""
        digits, codes, pilots = self._pilots_by_code
        ends = stretches[:, stretches.shape[1] - self.chain.k :].dot(digits)
        numbers = codes.searchsorted(ends) * self.pilots.shape[1] + np.arange(len(stretches))
        chosen: Bytes = pilots.take(numbers, axis=0)
        return chosen

    @cached_property
    def _pilots_by_code(self) -> tuple[Numbers, Numbers, Bytes]:
        """A vertex's *code* is the number that it spells.

        These are the worth of each digit, the rising codes of all vertices but the last, and the
        pilots as [vertex and pilot, place].
        """
        k = self.chain.k
        digits = len(self.chain.alphabet) ** np.arange(k)[::-1]
        pilots = np.ascontiguousarray(self.pilots[:, :, k:]).reshape(-1, self.pilot_length)
        return digits, self.pilots[:-1, 0, :k] @ digits, pilots

    def without_pilots(self, frame: np.ndarray, height: int) -> np.ndarray:
        """The body's part of a frame's symbols, or of anything else that has one item a place."""
        starts, stretch = self.layout(height)
        end = self._lengths[height]
        if not len(starts):
            return frame[self.length : end].copy()
        first = starts[0] - stretch
        body = np.empty(
            (end - self.length - len(starts) * self.pilot_length, *frame.shape[1:]), frame.dtype
        )
        body[: first - self.length] = frame[self.length : first]
        turns = frame[first:end].reshape(len(starts), -1, *frame.shape[1:])
        body[first - self.length :].reshape(turns[:, :stretch].shape)[:] = turns[:, :stretch]
        return body

    def after_pilots(self, height: int, count: int) -> Numbers:
        """The places in a frame of the first `count` symbols after each pilot but the last."""
        starts, stretch = self.layout(height)
        firsts = starts[:-1] + self.pilot_length
        return np.add.outer(firsts, np.arange(min(count, stretch))).ravel()


@lru_cache(maxsize=16)
def _layout(length: int, preamble: int, spacing: int, pilot_length: int) -> Layout:
    count = max((length - preamble) // spacing, 1) if spacing else 0
    step = (length - preamble) // max(count, 1)
    return Layout(length - pilot_length - step * np.arange(count)[::-1], step - pilot_length)


def random_walks(counts: Scaled, number: int, seed: int) -> Bytes:
    """[walk, place]: pseudo-random walks with exactly these counts."""
    code = WalkCode(counts)
    bits = np.unpackbits(noise(number * code.bits // 8 + 1, seed), count=number * code.bits)
    return code.encode(np.packbits(bits.reshape(number, code.bits), axis=1))


def idle_symbols(chain: Chain, count: int, number: int) -> Bytes:
    """At least `count`, as short closed walks with exact counts. Each number gives others."""
    counts = _idle_counts(chain, _LEAST_IDLE)
    return random_walks(counts, -(-count // counts.size), Seed.IDLE | number).ravel()


def typical_symbols(chain: Chain, count: int) -> Bytes:
    """Likewise, but the walks are long, so that they wander as far as a frame's do."""
    counts = _idle_counts(chain, min(count, _TYPICAL_WALK))
    return random_walks(counts, -(-count // counts.size), Seed.IDLE).ravel()


@lru_cache(maxsize=4)
def _idle_counts(chain: Chain, least: int) -> Scaled:
    grain = _grain(chain)
    counts = scale(chain, -(-least // grain) * grain)
    assert counts
    return counts


def _grain(chain: Chain) -> int:
    in_bytes = lcm(chain._least_n, 8)
    return in_bytes if in_bytes <= _LONGEST_GRAIN else chain._least_n


def _lengths(chain: Chain, least: int, full: int) -> list[int]:
    """Those that a frame may have, ascending."""
    grain, lengths = _grain(chain), [full]
    while True:
        step = max(min(lengths[-1] // _STEPS, full // _FULL_STEPS), 1)
        shorter = (lengths[-1] - step) // grain * grain
        if shorter < least:
            return lengths[::-1]
        lengths.append(shorter)


def _pilot_counts(chain: Chain, least: int) -> Scaled | None:
    """Those of the shortest walk from `least` on that visits every vertex."""
    for length in range(least, _MOST_PILOT + 1):
        counts = scale(chain, length)
        if counts and counts.counts.any(axis=1).all() and walk_bits(counts):
            return counts
    return None


def _closed_walks(chain: Scaled, length: int, seeds: list[int]) -> Numbers | None:
    """[walk, step]: the edges of random walks from the start vertex back to it, if there are any.

    Each step picks among the exits from which the walk can still end there, by their counts.
    """
    weights = [chain.counts * (chain.heads == chain.start)]  # item r: with r more steps to go
    while len(weights) < length and not np.array_equal(weights[-1], chain.counts):
        weights.append(chain.counts * weights[-1].any(axis=1)[chain.heads])
    bounds = np.cumsum(weights, axis=2)
    if not bounds[-1, chain.start, -1]:
        return None
    draws = np.array([noise(4 * length, seed).view("<u4") for seed in seeds], np.int64)
    vertices, edges = np.full(len(seeds), chain.start), np.empty(draws.shape, np.intp)
    for step in range(length):
        own = bounds[min(length - 1 - step, len(bounds) - 1), vertices]
        picks = draws[:, step] * own[:, -1] >> 32
        edges[:, step] = vertices * own.shape[1] + (own <= picks[:, None]).sum(axis=1)
        vertices = chain.heads.ravel()[edges[:, step]]
    return edges

"""Which pool some reads are from, and where in them its strands start.

Markers depend only on the chain and the pool's size. So each possible size is tried, to see whether
more of its markers start reads than chance would give.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from streamcodec.chain import Chain
from streamcodec.errors import DataError
from streamcodec.pool import shape
from streamcodec.pool.body_starts import Entry, guess_flanks
from streamcodec.pool.other_pools import OtherPools
from streamcodec.pool.primers import Primers
from streamcodec.pool.reads import Numbers, Reads, Views, keys_of
from streamcodec.pool.shape import LEAST_STRANDS, MOST_MARKER_ROWS, WIDTH_LIMIT, Shape

Keys = NDArray[np.uint64]
_SAMPLE = 60_000
_SURE = 30  # nats of evidence: chance gives this less than once in 10^13
_DECOY_SECTIONS = range(1 << 15, (1 << 15) + 6)  # no pool has so many
_ENDS = [Entry(), Entry(backwards=True)]
_NEAR_ENDS = [Entry("", backwards, skip) for backwards in (False, True) for skip in range(1, 13)]
_RIVAL = 0.25  # a second pool with this share of the first one's reads is more than contamination
_MIXED = "the reads hold more than one pool: pick one with its primers (--primers FWD,REV)"


class Found(NamedTuple):
    shape: Shape
    entries: list[Entry]
    exact: float  # the share of all reads that start with a marker, with no error in it


def identify(reads: Reads, chains: Sequence[Chain], primers: Primers | None) -> Found | None:
    """The pool with the most reads, or None if there is no sign of one."""
    sample = np.arange(0, len(reads), 1 + len(reads) // _SAMPLE)
    for entries in _entries_to_try(reads, sample, primers):
        views = {e: OtherPools(reads, e, primers).without(e.views(reads, sample)) for e in entries}
        keys = {entry: keys_of(reads.cut(v, MOST_MARKER_ROWS)) for entry, v in views.items()}
        starts = np.sort(np.concatenate(list(keys.values())))
        for chain in chains if len(starts) else ():
            found: list[Found] = []
            for pool in _pools(_Starts(starts, chain), len(reads)):
                found.append(_with_entries(pool, views, keys, len(sample)))
                if found[-1].exact > 0.55:
                    break
            found = sorted((f for f in found if f.entries), key=lambda f: -f.exact)
            if len(found) > 1 and found[1].exact > _RIVAL * found[0].exact:
                raise DataError(_MIXED)
            if found:
                # Similar chains share many markers, so the first that shows may not be the best.
                similar = (other for other in chains if other != chain and other.k == chain.k)
                pools = filter(None, (Shape.of(c, found[0].shape.strands) for c in similar))
                others = [_with_entries(pool, views, keys, len(sample)) for pool in pools]
                return max([found[0], *others], key=lambda f: f.exact)
    return None


def _entries_to_try(
    reads: Reads, sample: Numbers, primers: Primers | None
) -> Iterator[list[Entry]]:
    if primers is None:
        yield _ENDS + guess_flanks(reads, sample)
        yield _NEAR_ENDS  # for primers that are too short to be guessed
    else:
        yield [Entry(primers.forward)]
        yield [Entry(primers.reverse)]  # they were given the other way round
        yield _ENDS  # they were trimmed off


class _Starts:
    """The first bases of the sampled reads, sorted, for testing whether markers occur there."""

    def __init__(self, starts: Keys, chain: Chain) -> None:
        self._starts, self.chain = starts, chain
        decoys = _decoys(chain)
        self._chance = (self._hits(decoys) + 1) / (len(decoys) + 2)

    def _hits(self, markers: Keys) -> Numbers:
        """Entry d: how many of the markers share their first d bases with some read."""
        after = np.searchsorted(self._starts, markers)
        nearest = np.minimum(*(self._starts.take(after - i, mode="clip") ^ markers for i in (0, 1)))
        limits = np.uint64(2**64 - 1) >> np.arange(0, 64, 2, dtype=np.uint64)
        return np.searchsorted(np.sort(nearest), np.append(limits, np.uint64(0)), side="right")

    def shows(self, width: int, section: int, depths: range) -> bool:
        """Whether this section's markers stand out, when cut to any of these lengths."""
        markers = _marker_keys(self.chain, width, section, depths[-1])
        hits = self._hits(markers)
        return any(_evidence(hits[d], len(markers), self._chance[d]) > _SURE for d in depths)


def _evidence(hits: int, trials: int, chance: float) -> float:
    """Chernoff's bound on -log P(so many hits by chance)."""
    if hits <= trials * chance:
        return 0
    misses = trials - hits
    against = misses * log(misses / (trials * (1 - chance))) if misses else 0
    return hits * log(hits / (trials * chance)) + against


def _pools(starts: _Starts, read_count: int) -> Iterator[Shape]:
    """Every shape whose markers stand out, starting with the sizes that so many reads suggest."""
    chain, widths = starts.chain, list(shape.sizes(LEAST_STRANDS, WIDTH_LIMIT))
    most = min(shape.MOST_STRANDS, max(8 * read_count, WIDTH_LIMIT))
    for width in widths[::-1] if read_count > 60_000 else widths:
        largest = most if 2 * width >= WIDTH_LIMIT else width
        rows = [min(shape.marker_rows(chain, n), MOST_MARKER_ROWS) for n in (width, largest)]
        depths = range(rows[0], rows[1] + 1)
        if starts.shows(width, 0, depths):
            sections = 1
            while 2 * sections * width <= largest and starts.shows(width, sections, depths):
                sections *= 2
            pool = Shape.of(chain, sections * width)
            if pool and pool.marker_rows <= MOST_MARKER_ROWS:
                yield pool


@lru_cache(maxsize=2048)
def _marker_keys(chain: Chain, width: int, section: int, rows: int) -> Keys:
    words = shape.words_of(chain, width)
    if words is None:
        return np.zeros(0, np.uint64)
    return np.sort(keys_of(shape.markers(words, section, rows)[0].T))


def _decoys(chain: Chain) -> Keys:
    """Markers of no pool. They show how often one is hit by chance."""
    rows = min(shape.marker_rows(chain, shape.MOST_STRANDS), MOST_MARKER_ROWS)
    return np.concatenate([_marker_keys(chain, WIDTH_LIMIT, s, rows) for s in _DECOY_SECTIONS])


def _with_entries(
    pool: Shape, views: dict[Entry, Views], keys: dict[Entry, Keys], sampled: int
) -> Found:
    """Keep the entries that lead to this pool's markers, in reads that no better entry explains."""
    chain, width, rows = pool.words.scaled.chain, pool.words.width, pool.marker_rows
    sections = range(min(pool.sections, 4))
    shift = np.uint64(64 - 2 * rows)
    markers = np.concatenate([_marker_keys(chain, width, s, rows) for s in sections]) >> shift
    chance = 2 * np.isin(_decoys(chain) >> shift, markers).mean() + len(markers) / 4**rows
    hits = {e: views[e].read[np.isin(keys[e] >> shift, markers)] for e in views}
    entries: list[Entry] = []
    explained = np.zeros(0, np.intp)
    for entry in sorted(hits, key=lambda entry: -len(hits[entry])):
        fresh = np.setdiff1d(hits[entry], explained)
        if _evidence(len(fresh), len(keys[entry]), chance) < _SURE / 2:
            continue
        if entry.flank and any(other.flank for other in entries):
            if len(fresh) > _RIVAL * len(explained) and entry.flank != entries[0].flank:
                raise DataError(_MIXED)
        elif len(fresh) > len(explained) / 50:
            entries.append(entry)
            explained = np.union1d(explained, fresh)
    return Found(pool, entries, len(explained) * pool.sections / len(sections) / sampled)

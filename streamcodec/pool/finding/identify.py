"""Which pool some reads are from, and where in them its strands start.

Indexes depend only on the chain and the pool's size. So each possible size is tried, to see whether
more of its indexes start reads than chance would give.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from streamcodec.chain import Chain
from streamcodec.errors import DataError
from streamcodec.kernels.tables import Numbers
from streamcodec.pool import shape, tuning
from streamcodec.pool.finding.anchors import Anchor, guess_flanks
from streamcodec.pool.finding.other_pools import OtherPools
from streamcodec.pool.primers import Primers
from streamcodec.pool.reads import Reads, keys_of
from streamcodec.pool.shape import LEAST_STRANDS, MOST_INDEX_ROWS, WIDTH_LIMIT, Shape

Keys = NDArray[np.uint64]
_SAMPLE = 60_000
_MOST_MISSING = 3
_DECOY_SECTIONS = range(1 << 15, (1 << 15) + 6)  # no pool has so many
_ENDS = [Anchor(), Anchor(backwards=True)]
_NEAR_ENDS = [Anchor("", backwards, skip) for backwards in (False, True) for skip in range(1, 13)]
_MIXED = "the reads hold more than one pool: pick one with its primers (--primers FWD,REV)"


class Found(NamedTuple):
    shape: Shape
    anchors: list[Anchor]
    exact: float  # the share of all reads that start with an index, with no error in it


def identify(reads: Reads, chains: Sequence[Chain], primers: Primers | None) -> Found | None:
    """The pool with the most reads, or None if there is no sign of one."""
    numbers = np.arange(0, len(reads), 1 + len(reads) // _SAMPLE)
    for anchors in _anchors_to_try(reads, numbers, primers):
        sample = _Sample(reads, numbers, anchors, primers)
        for chain in chains if len(sample.all_keys) else ():
            if found := _largest_pool(sample, chain, len(reads)):
                # Similar chains share many indexes, so the first that shows may not be the best.
                similar = (other for other in chains if other != chain and other.k == chain.k)
                pools = filter(None, (Shape.of(other, found.shape.strands) for other in similar))
                return max([found, *map(sample.explained_by, pools)], key=lambda f: f.exact)
    return None


def _largest_pool(sample: "_Sample", chain: Chain, read_count: int) -> Found | None:
    """The pool of this chain that explains the most reads. A close second is an error."""
    found: list[Found] = []
    for pool in _pools(_FirstBases(sample, chain), read_count):
        found.append(sample.explained_by(pool))
        if found[-1].exact > 0.55:  # over half, so no other can have as many
            break
    found = sorted((f for f in found if f.anchors), key=lambda f: -f.exact)
    if len(found) > 1 and found[1].exact > tuning.SECOND_POOL * found[0].exact:
        raise DataError(_MIXED)
    return found[0] if found else None


def _anchors_to_try(
    reads: Reads, sample: Numbers, primers: Primers | None
) -> Iterator[list[Anchor]]:
    if primers is None:
        yield _ENDS + guess_flanks(reads, sample)
        yield _NEAR_ENDS  # for primers that are too short to be guessed
    else:
        yield [Anchor(primers.forward)]
        yield [Anchor(primers.reverse)]  # they were given the other way round
        yield _ENDS  # they were trimmed off
    for missing in range(1, _MOST_MISSING + 1):  # as after too much trimming
        yield [anchor._replace(skip=-missing) for anchor in _ENDS]


class _FirstBases:
    """The first bases of the sampled reads, sorted, for testing whether indexes occur there."""

    def __init__(self, sample: "_Sample", chain: Chain) -> None:
        self._keys, self._seen, self.chain = sample.all_keys, sample.seen, chain
        decoys = _decoys(chain)
        self._chance = (self._hits(decoys) + 1) / (len(decoys) + 2)

    def _hits(self, indexes: Keys) -> Numbers:
        """[d]: how many of the indexes share their first d bases with some read."""
        after = np.searchsorted(self._keys, indexes := indexes & self._seen)
        nearest = np.minimum(*(self._keys.take(after - i, mode="clip") ^ indexes for i in (0, 1)))
        limits = np.uint64(2**64 - 1) >> np.arange(0, 64, 2, dtype=np.uint64)
        return np.searchsorted(np.sort(nearest), np.append(limits, np.uint64(0)), side="right")

    def shows(self, width: int, section: int, depths: range) -> bool:
        """Whether this section's indexes stand out, when cut to any of these lengths."""
        indexes = _index_keys(self.chain, width, section, depths[-1])
        hits = self._hits(indexes)
        return any(_evidence(hits[d], len(indexes), self._chance[d]) > tuning.SURE for d in depths)


def _evidence(hits: int, trials: int, chance: float) -> float:
    """Chernoff's bound on -log P(so many hits by chance)."""
    if hits <= trials * chance:
        return 0
    misses = trials - hits
    against = misses * log(misses / (trials * (1 - chance))) if misses else 0
    return hits * log(hits / (trials * chance)) + against


def _pools(firsts: _FirstBases, read_count: int) -> Iterator[Shape]:
    """Every shape whose indexes stand out, starting with the sizes that so many reads suggest."""
    chain, widths = firsts.chain, list(shape.sizes(LEAST_STRANDS, WIDTH_LIMIT))
    most = min(shape.MOST_STRANDS, max(8 * read_count, WIDTH_LIMIT))
    for width in widths[::-1] if read_count > 60_000 else widths:
        largest = most if 2 * width >= WIDTH_LIMIT else width
        rows = [min(shape.index_rows(chain, n), MOST_INDEX_ROWS) for n in (width, largest)]
        depths = range(rows[0], rows[1] + 1)
        if firsts.shows(width, 0, depths):
            sections = 1
            while 2 * sections * width <= largest and firsts.shows(width, sections, depths):
                sections *= 2
            pool = Shape.of(chain, sections * width)
            if pool and pool.index_rows <= MOST_INDEX_ROWS:
                yield pool


@lru_cache(maxsize=2048)
def _index_keys(chain: Chain, width: int, section: int, rows: int) -> Keys:
    words = shape.words_of(chain, width)
    if words is None:
        return np.zeros(0, np.uint64)
    return np.sort(keys_of(shape.indexes(words, section, rows)[0].T))


def _decoys(chain: Chain) -> Keys:
    """Indexes of no pool. They show how often one is hit by chance."""
    rows = min(shape.index_rows(chain, shape.MOST_STRANDS), MOST_INDEX_ROWS)
    return np.concatenate([_index_keys(chain, WIDTH_LIMIT, s, rows) for s in _DECOY_SECTIONS])


class _Sample:
    """Some reads, and for each anchor the first bases that it leads to in them, as keys."""

    def __init__(
        self, reads: Reads, numbers: Numbers, anchors: list[Anchor], primers: Primers | None
    ) -> None:
        starts = {
            a: OtherPools(reads, a, primers).without(a.starts(reads, numbers)) for a in anchors
        }
        lacking = np.uint64(2 * anchors[0].missing)  # which is the same for all
        self.seen = np.uint64(2**64 - 1) >> lacking  # the bits of an index that a key can have
        self._keys = {a: keys_of(reads.cut(starts[a], MOST_INDEX_ROWS)) >> lacking for a in anchors}
        self._starts, self._size = starts, len(numbers)
        self.all_keys = np.sort(np.concatenate(list(self._keys.values())))

    def explained_by(self, pool: Shape) -> Found:
        """Keep the anchors that lead to this pool's indexes, where no better anchor does."""
        chain, width, rows = pool.words.scaled.chain, pool.words.width, pool.index_rows
        sections, shift = range(min(pool.sections, 4)), np.uint64(64 - 2 * rows)
        indexes = np.concatenate([_index_keys(chain, width, s, rows) for s in sections])
        indexes, decoys = ((keys & self.seen) >> shift for keys in (indexes, _decoys(chain)))
        chance = 2 * np.isin(decoys, indexes).mean() + len(indexes) / 4**rows
        hits = {
            a: self._starts[a].read[np.isin(k >> shift, indexes)] for a, k in self._keys.items()
        }
        anchors: list[Anchor] = []
        explained = np.zeros(0, np.intp)
        for anchor in sorted(hits, key=lambda anchor: -len(hits[anchor])):
            fresh = np.setdiff1d(hits[anchor], explained)
            if _evidence(len(fresh), len(self._keys[anchor]), chance) < tuning.SURE / 2:
                continue
            if anchor.flank and any(other.flank for other in anchors):
                is_many = len(fresh) > tuning.SECOND_POOL * len(explained)
                if is_many and anchor.flank != anchors[0].flank:
                    raise DataError(_MIXED)
            elif len(fresh) > len(explained) / 50:
                anchors.append(anchor)
                explained = np.union1d(explained, fresh)
        return Found(pool, anchors, len(explained) * pool.sections / len(sections) / self._size)

"""Whether some indexes start more reads than chance would give. Bases are packed by `keys_of`."""

from functools import lru_cache
from math import log

import numpy as np
from numpy.typing import NDArray

from streamcodec.chain import Chain
from streamcodec.pool import shape
from streamcodec.pool.reads import keys_of

Keys = NDArray[np.uint64]
_DECOY_SECTIONS = range(1 << 15, (1 << 15) + 6)  # no pool has so many
_USUAL = 85  # percent of the decoys. An index stands out if it starts more reads than those do.
_LOW_BITS = np.uint64(2**20 - 1)


class _KeySet:
    """Sorted keys. A table of their low bits rules out most others with no search."""

    def __init__(self, keys: Keys) -> None:
        self._keys, self._has_low_bits = keys, np.zeros(int(_LOW_BITS) + 1, np.bool_)
        self._has_low_bits[keys & _LOW_BITS] = True

    def count_of(self, some: Keys) -> int:
        """How many of these are in the set."""
        some = some[self._has_low_bits[some & _LOW_BITS]]
        nearest = self._keys.take(np.searchsorted(self._keys, some), mode="clip")
        return int(np.count_nonzero(nearest == some))


class FirstBases:
    """`keys` are the sorted first bases of some reads. `seen` masks those that they have."""

    def __init__(self, keys: Keys, seen: np.uint64, chain: Chain) -> None:
        self._keys, self._seen, self.chain = keys, seen, chain
        self._by_depth: dict[int, tuple[_KeySet, float]] = {}

    def evidence(self, indexes: Keys, depths: range) -> float:
        """Chernoff's bound on -log P(so many stand out by chance), at the best of these lengths.

        It counts indexes and not reads, since one index may be how a primer starts.
        """
        return max(self._evidence(indexes, depth) for depth in depths)

    def _evidence(self, indexes: Keys, depth: int) -> float:
        if depth not in self._by_depth:
            self._by_depth[depth] = self._standing_out(depth)
        common, chance = self._by_depth[depth]
        hits = common.count_of((indexes & self._seen) >> np.uint64(64 - 2 * depth))
        misses = len(indexes) - hits
        if hits <= len(indexes) * chance:
            return 0
        against = misses * log(misses / (len(indexes) * (1 - chance))) if misses else 0
        return hits * log(hits / (len(indexes) * chance)) + against

    def strands(self) -> float:
        """A guess at the pool's size from the starts that recur, if their counts are Poisson."""
        counts = np.unique(self._keys >> np.uint64(32), return_counts=True)[1]
        counts, means = np.minimum(counts[counts > 1], 20), np.geomspace(0.02, 20, 200)
        recurring = 1 - np.exp(-means) * (1 + means)
        mean_counts = means * (1 - np.exp(-means)) / recurring
        return len(counts) / float(
            np.interp(counts.mean() if len(counts) else 0, mean_counts, recurring)
        )

    def _standing_out(self, depth: int) -> tuple[_KeySet, float]:
        """The starts that stand out, and the chance that an index of no pool is one."""
        shift = np.uint64(64 - 2 * depth)
        starts = np.append(self._keys >> shift, np.uint64(2**64 - 1))
        firsts = np.flatnonzero(np.append(True, starts[1:] != starts[:-1]))
        starts, counts = starts[firsts], np.diff(firsts, append=len(starts))
        decoys = (_decoys(self.chain) & self._seen) >> shift
        places = np.searchsorted(starts, decoys)
        of_decoys = counts[places] * (starts[places] == decoys)
        usual = np.percentile(of_decoys, _USUAL)
        chance = (np.count_nonzero(of_decoys > usual) + 1) / (len(decoys) + 2)
        return _KeySet(starts[counts > usual]), chance


@lru_cache(maxsize=4096)
def index_keys(chain: Chain, width: int, section: int, rows: int) -> Keys:
    """Sorted. There are none if the chain has no such width."""
    words = shape.words_of(chain, width)
    if words is None:
        return np.zeros(0, np.uint64)
    return np.sort(keys_of(np.transpose(shape.indexes(words, section, rows).rows)))


@lru_cache(maxsize=8)
def _decoys(chain: Chain) -> Keys:
    """Indexes of no pool."""
    rows = min(shape.index_rows(chain, shape.MOST_STRANDS)[-1], shape.MOST_INDEX_ROWS)
    keys = [index_keys(chain, shape.WIDTH_LIMIT, section, rows) for section in _DECOY_SECTIONS]
    return np.sort(np.concatenate(keys))
